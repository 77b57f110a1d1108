import type { Command } from "commander";
import { CogError } from "../../lib/base/errors/index.ts";
import { warnOfMissingTables } from "../../lib/formats/lockfile/index.ts";
import { count, excerpt } from "../../lib/base/text/index.ts";
import {
  type Finding,
  repairProject,
  type Survey,
  surveyProject,
} from "../../lib/maintenance/verify/index.ts";
import { type JsonOption, type NetworkOptions, networkOptions } from "../options.ts";
import { reporter } from "../output/reporter.ts";
import { print, printJson } from "../output/terminal.ts";
import { inProject, type OpenProject } from "../setup.ts";

const VERIFY_FORMAT = 1;
const LINE_LENGTH = 2000;

interface VerifyOptions extends NetworkOptions, JsonOption {
  readonly repair?: boolean;
}

export function define(command: Command): void {
  command.option("--repair", "restore what has changed").option("--json", "print JSON");
  networkOptions(command).action((options: VerifyOptions) =>
    inProject(options, (open) => open.context.store.whileInUse(() => verify(open, options))),
  );
}

async function verify(
  { context, project, lock }: OpenProject,
  { repair, json }: VerifyOptions,
): Promise<void> {
  const found = await surveyProject(context, project, lock);
  warnOfMissingTables(lock, reporter);
  if (!json) for (const finding of found.findings) print(describe(finding));
  const repairs = repair && found.findings.length > 0;
  if (repairs) await repairProject(context, project, lock, found);
  const latest = repairs ? await surveyProject(context, project, lock) : found;
  const { findings: left, links } = latest;
  const ok = left.length === 0;
  if (json) {
    const cogs = links.map(({ name }) => name);
    printJson({ format: VERIFY_FORMAT, ok, cogs, found: found.findings, left });
  }
  if (!ok) throw failure(latest, Boolean(repair));
  if (repairs) reporter.status("Repaired", cogsOf(found.findings));
  reporter.status("Verified", `${count(links.length, "cog")} against the lock`);
}

function describe({ cog, path, problem }: Finding): string {
  return excerpt(`${cog}: ${path} ${problem}`, LINE_LENGTH);
}

function cogsOf(findings: readonly Finding[]): string {
  const names = new Set(findings.map(({ cog }) => `\`${cog}\``));
  return excerpt([...names].join(", "), LINE_LENGTH);
}

function failure(survey: Survey, hasRepaired: boolean): CogError {
  const { findings } = survey;
  const changes = `${count(findings.length, "change")} in ${cogsOf(findings)}`;
  return new CogError("verify-failed", `${hasRepaired ? "could not repair" : "found"} ${changes}`, {
    causes: hasRepaired ? findings.slice(0, 20).map(describe) : [],
    hint: remedy(survey, hasRepaired),
  });
}

function remedy({ findings, foreign, inLock }: Survey, hasRepaired: boolean): string {
  if (inLock.length > 0)
    return "the compiler would build what its own tables say; review the lock's changes, then run `cog install`, which derives them from `[[cog]]` again";
  const repair = "run `cog verify --repair` to restore what the lock names";
  if (foreign.length === 0) return hasRepaired ? "run `cog install`, then verify again" : repair;
  const next = foreign.length < findings.length ? repair : "run `cog install`";
  return `cog removes nothing that it did not make: move ${cogsOf(foreign)} out of target/cogs, then ${next}`;
}

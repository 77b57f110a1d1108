import { type Command, InvalidArgumentError } from "commander";
import { CogError } from "../../lib/base/errors/index.ts";
import { compareText, count, excerpt } from "../../lib/base/text/index.ts";
import { readTerm, type Term } from "../../lib/formats/spdx.ts";
import { syncProject } from "../../lib/install/index.ts";
import {
  type LicensedCog,
  listLicenses,
  readPolicy,
  requireAllowed,
  warnOfUnusedExceptions,
} from "../../lib/maintenance/licenses/index.ts";
import {
  featureChoice,
  type FeatureOptions,
  featureOptions,
  isLocked,
  type JsonOption,
  memberOptions,
} from "../options.ts";
import { showLockChanges } from "../output/changes.ts";
import { reporter } from "../output/reporter.ts";
import { printTable } from "../output/table.ts";
import { print, printJson } from "../output/terminal.ts";
import { inProject } from "../setup.ts";

const LICENSES_FORMAT = 1;
const MARKS = { allowed: "", unchecked: "", exception: "exception", "not-allowed": "not allowed" };

interface Options extends FeatureOptions, JsonOption {
  readonly allow?: readonly Term[];
}

export function define(command: Command): void {
  command
    .option("--allow <licenses>", "SPDX ids to allow, beside `[licenses] allow`", parseAllowed)
    .option("--json", "print JSON");
  featureOptions(memberOptions(command)).action((options: Options) =>
    inProject(options, async ({ context, project, lock }) => {
      const policy = readPolicy(project.root, options.allow);
      const synced = await syncProject(context, project, lock, {
        goal: "fetch",
        features: featureChoice(options),
        locked: isLocked(options),
      });
      showLockChanges(lock, synced);
      warnOfUnusedExceptions(synced.cogs, policy, reporter);
      const cogs = listLicenses(synced.selected, policy);
      if (options.json) printJson({ format: LICENSES_FORMAT, cogs });
      else showByLicense(cogs);
      requireAllowed(cogs);
    }),
  );
}

// Only commas divide the list, since `Apache-2.0 WITH LLVM-exception` is one entry.
function parseAllowed(text: string, earlier: readonly Term[] = []): Term[] {
  const entries = text.split(",").filter((entry) => entry.trim() !== "");
  try {
    return [...earlier, ...entries.map((entry) => readTerm(entry.trim()))];
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    throw new InvalidArgumentError(`${error.message}; ${error.hint}`);
  }
}

function showByLicense(cogs: readonly LicensedCog[]): void {
  const groups = new Map<string, string[][]>();
  for (const cog of cogs) {
    const rows = groups.get(headingOf(cog)) ?? [];
    rows.push([cog.name, cog.version, MARKS[cog.status]]);
    groups.set(headingOf(cog), rows);
  }
  for (const [heading, rows] of [...groups].sort(([left], [right]) => compareText(left, right))) {
    print(heading);
    printTable(rows, "  ");
    print("");
  }
  const total = count(cogs.length, "dependency", "dependencies");
  const isPassed = cogs.every(({ status }) => status === "allowed" || status === "exception");
  print(isPassed && cogs.length > 0 ? `${total}, all allowed` : total);
}

function headingOf({ license, spdx }: LicensedCog): string {
  if (license === null) return "no licence";
  return spdx ? license : `not an SPDX expression: ${excerpt(license, 200)}`;
}

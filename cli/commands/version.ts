import { type Command, InvalidArgumentError } from "commander";
import { CogError } from "../../lib/base/errors/index.ts";
import { syncProject } from "../../lib/install/index.ts";
import {
  chosenMembers,
  findRoot,
  type LocalCog,
  type MemberChoice,
  type Project,
  withCurrent,
} from "../../lib/project/index.ts";
import {
  type Bump,
  isBump,
  planVersions,
  membersSharingVersion,
} from "../../lib/publish/version/index.ts";
import { startFolder } from "../folders.ts";
import {
  DEFAULT_FEATURES,
  memberOptions,
  type NetworkOptions,
  networkOptions,
} from "../options.ts";
import { showChange, showLockChanges, warnOfDryRun } from "../output/changes.ts";
import { reporter } from "../output/reporter.ts";
import { printTable } from "../output/table.ts";
import { print } from "../output/terminal.ts";
import { openUserProject } from "../settings.ts";
import { inProject } from "../setup.ts";

interface Options extends NetworkOptions, MemberChoice {
  readonly dryRun?: boolean;
}

export function define(command: Command): void {
  memberOptions(command)
    .argument("[bump]", "patch, minor, major, auto or a version (default: print it)", parseBump)
    .option("--dry-run", "show the changes, but write nothing");
  networkOptions(command).action((bump: Bump | undefined, options: Options) =>
    bump === undefined ? showVersions(options) : changeVersions(bump, options),
  );
}

function parseBump(text: string): Bump {
  // Tags are often spelt with a `v`.
  const bump = text.replace(/^v(?=\d)/, "");
  if (isBump(bump)) return bump;
  throw new InvalidArgumentError(
    "Give patch, minor, major, auto, or a version such as 1.4.0 or 2.0.0-rc.1.",
  );
}

function showVersions(options: Options): void {
  if (findRoot(startFolder()) === undefined) {
    throw new CogError("no-project", "`cog version` shows a project's version, and this is none", {
      hint: "`cog --version` prints the version of cog itself",
    });
  }
  const project = openUserProject();
  const chosen = cogsToRaise(project, options);
  const rows = (chosen ?? project.members).map(({ manifest: { cog } }) => [cog.name, cog.version]);
  if (chosen?.length === 1 && !options.workspace) print(rows[0]?.[1] ?? "");
  else printTable(rows);
}

function changeVersions(bump: Bump, options: Options): Promise<void> {
  return inProject(options, async ({ context, project, lock }) => {
    const chosen = cogsToRaise(project, options);
    const cogs = chosen ?? membersSharingVersion(project);
    if (cogs.length === 0) {
      throw new CogError("not-a-cog", `${project.root.path} describes a workspace, not a cog`, {
        hint: "choose a member with `-p NAME`, or all of them with `--workspace`",
      });
    }
    const skipsUnchanged = options.workspace === true || chosen === undefined;
    const plan = await planVersions(context, project, { bump, cogs, skipsUnchanged });
    const { edits, steps, warnings } = plan;
    const goal = options.dryRun ? "plan" : "lock";
    const synced =
      edits.length > 0 &&
      (await syncProject(context, plan.project, lock, { goal, features: DEFAULT_FEATURES, edits }));
    for (const [verb, detail] of steps) reporter.status(verb, detail);
    if (synced && options.dryRun) synced.changes.forEach(showChange);
    else if (synced) showLockChanges(lock, synced);
    for (const warning of warnings) reporter.warn(warning);
    if (options.dryRun) warnOfDryRun();
  });
}

/** `undefined` at a workspace's bare root, if no flag chooses. */
function cogsToRaise(project: Project, options: Options): readonly LocalCog[] | undefined {
  if (options.workspace ?? options.package) return chosenMembers(project, options);
  const { current } = withCurrent(project, undefined);
  return current && [current];
}

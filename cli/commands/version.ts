import { type Command, InvalidArgumentError, Option } from "commander";
import { CogError } from "../../lib/base/errors/index.ts";
import { memberNamed } from "../../lib/build/index.ts";
import { syncProject } from "../../lib/install/index.ts";
import { findProject, findRoot, type LocalCog, type Project } from "../../lib/project/index.ts";
import {
  type Bump,
  isBump,
  planVersions,
  membersSharingVersion,
} from "../../lib/publish/version/index.ts";
import { DEFAULT_FEATURES, nameList, type NetworkOptions, networkOptions } from "../options.ts";
import { showChange, showLockChanges } from "../output/changes.ts";
import { reporter } from "../output/reporter.ts";
import { printTable } from "../output/table.ts";
import { print } from "../output/terminal.ts";
import { inProject } from "../setup.ts";

interface Options extends NetworkOptions {
  readonly package?: readonly string[];
  readonly workspace?: boolean;
  readonly dryRun?: boolean;
}

export function define(command: Command): void {
  command
    .argument("[bump]", "patch, minor, major, auto or a version (default: print it)", parseBump)
    .option("-p, --package <name>", "this member of the workspace; may be repeated", nameList)
    .addOption(new Option("--workspace", "every member").conflicts("package"))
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
  const project = findProject(startFolder());
  const chosen = chosenMembers(project, options);
  const rows = (chosen ?? project.members).map(({ manifest: { cog } }) => [cog.name, cog.version]);
  if (chosen?.length === 1 && !options.workspace) print(rows[0]?.[1] ?? "");
  else printTable(rows);
}

function changeVersions(bump: Bump, options: Options): Promise<void> {
  return inProject(options, async ({ context, project, lock }) => {
    const chosen = chosenMembers(project, options);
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
    if (options.dryRun) reporter.warn("nothing was changed, because of --dry-run");
  });
}

/** `undefined` at a workspace's bare root, if no flag chooses. */
function chosenMembers(project: Project, options: Options): readonly LocalCog[] | undefined {
  const { members, current } = project;
  if (options.workspace) return members;
  const names = options.package?.map((name) => memberNamed(project, name));
  if (names) return members.filter(({ manifest }) => names.includes(manifest.cog.name));
  return current && [current];
}

// What `build`, `check`, `run` and `test` share: their options, and the install that comes first.

import { availableParallelism } from "node:os";
import { type Command, InvalidArgumentError, Option } from "commander";
import { type BuildResult, buildProject, memberNamed } from "../lib/build/index.ts";
import { type Graph, selectFeatures } from "../lib/install/graph/index.ts";
import { type SyncResult, syncProject } from "../lib/install/index.ts";
import type { Project } from "../lib/project/index.ts";
import type { Compiler } from "../lib/build/toolchain/index.ts";
import { untilInterrupted } from "./interrupt.ts";
import { featureChoice, type FeatureOptions, isLocked, nameList } from "./options.ts";
import { showLockChanges } from "./output/changes.ts";
import { relay } from "./output/reporter.ts";
import type { OpenProject } from "./setup.ts";

export interface CompileOptions extends FeatureOptions {
  readonly release?: true;
  readonly profile?: string;
  readonly target?: string;
  readonly jobs?: number;
  readonly package?: readonly string[];
  readonly workspace?: true;
}

export interface Installed extends OpenProject {
  readonly synced: SyncResult;
  /** The members that the command is about; none means all. */
  readonly members: readonly string[];
  /** What the features enable, with dev-dependencies only for tests. */
  readonly graph: Graph;
}

export function memberOptions(command: Command, verb: string): Command {
  return command
    .option("-p, --package <names>", `${verb} these members of the workspace`, nameList)
    .addOption(new Option("--workspace", `${verb} all of its members`).conflicts("package"));
}

export function profileOptions(command: Command): Command {
  return command
    .addOption(new Option("-r, --release", "use the `release` profile").conflicts("profile"))
    .option("--profile <name>", "the profile to use (default: dev)", word);
}

export function word(text: string): string {
  if (/^\w[\w.+-]{0,127}$/.test(text)) return text;
  throw new InvalidArgumentError("Use letters, digits, `_`, `.`, `+` and `-`.");
}

export function profileOf({ release, profile }: CompileOptions): string {
  return profile ?? (release ? "release" : "dev");
}

/** Plain `verum` can be told of other features only when it builds. */
export function hasDefaultFeatures({
  features = [],
  allFeatures,
  defaultFeatures,
}: FeatureOptions): boolean {
  return features.length === 0 && !allFeatures && defaultFeatures;
}

export async function installFirst(
  open: OpenProject,
  options: CompileOptions,
  isForTests: boolean = false,
): Promise<Installed> {
  const { context, project, lock } = open;
  const members = membersOf(project, options);
  const isChosen = options.package !== undefined || options.workspace;
  const features = { ...featureChoice(options), owners: isChosen ? members : undefined };
  const synced = await syncProject(context, project, lock, {
    goal: "install",
    features,
    locked: isLocked(options),
  });
  showLockChanges(lock, synced);
  const current = project.current?.manifest.cog.name;
  const graph = isForTests
    ? synced.selected
    : selectFeatures(synced.graph, { ...features, dev: false }, current);
  return { ...open, synced, members, graph };
}

export function build(
  { context, project, synced, members, graph }: Installed,
  compiler: Compiler,
  options: CompileOptions,
  goal: "outputs" | "program",
): Promise<BuildResult> {
  return untilInterrupted((stop) =>
    buildProject(context, {
      compiler,
      goal,
      stop,
      graph,
      members,
      profile: profileOf(options),
      target: options.target,
      root: project.root.folder,
      asCopies: synced.areCopies,
      jobs: options.jobs ?? availableParallelism(),
      // Stdout is for the folders of the outputs, or for the program.
      onOutput: (text) => relay(text, "stderr"),
    }),
  );
}

function membersOf(project: Project, options: CompileOptions): readonly string[] {
  if (options.package) return options.package.map((name) => memberNamed(project, name));
  const { root, current } = project;
  const isAll = options.workspace || current === undefined || current.folder === root.folder;
  return isAll ? [] : [current.manifest.cog.name];
}

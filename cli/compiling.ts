// What `build`, `check`, `run` and `test` share: their options, and the install that comes first.

import { availableParallelism } from "node:os";
import { type Command, InvalidArgumentError, Option } from "commander";
import { type BuildResult, buildProject, handOverCompilerFiles } from "../lib/build/index.ts";
import { type Graph, selectFeatures } from "../lib/install/graph/index.ts";
import { type SyncResult, syncProject } from "../lib/install/index.ts";
import { membersInFocus } from "../lib/project/index.ts";
import type { Compiler } from "../lib/build/toolchain/index.ts";
import { untilInterrupted } from "./interrupt.ts";
import { featureChoice, type FeatureOptions, isLocked } from "./options.ts";
import { showLockChanges } from "./output/changes.ts";
import { relay } from "./output/reporter.ts";
import type { OpenProject } from "./setup.ts";

export interface CompileOptions extends FeatureOptions {
  readonly release?: true;
  readonly profile?: string;
  readonly target?: string;
  readonly jobs?: number;
}

export interface Installed extends OpenProject {
  readonly synced: SyncResult;
  /** The members that the command is about. */
  readonly members: readonly string[];
  /** What the features enable, with dev-dependencies only for tests. */
  readonly graph: Graph;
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
  const members = membersInFocus(project, options).map(({ manifest }) => manifest.cog.name);
  const features = featureChoice(options);
  const synced = await syncProject(context, project, lock, {
    goal: "install",
    features,
    locked: isLocked(options),
  });
  showLockChanges(lock, synced);
  handOverCompilerFiles(context.home, project.root.folder);
  const graph = isForTests
    ? synced.selected
    : selectFeatures(synced.graph, { ...features, dev: false }, project);
  return { ...open, synced, members, graph };
}

export function build(
  { context, project, synced, members, graph }: Installed,
  compiler: Compiler,
  options: CompileOptions,
  goal: "outputs" | "program",
): Promise<BuildResult> {
  const inGraph = new Set([...graph.values()].map(({ candidate }) => candidate.name));
  const otherMembers = project.members
    .map(({ manifest }) => manifest.cog.name)
    .filter((name) => !inGraph.has(name));
  return untilInterrupted((stop) =>
    buildProject(context, {
      compiler,
      goal,
      stop,
      graph,
      members,
      otherMembers,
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

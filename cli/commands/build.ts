import { availableParallelism } from "node:os";
import { type Command, InvalidArgumentError, Option } from "commander";
import { type Built, buildProject, memberNamed } from "../../lib/build/index.ts";
import { selectFeatures } from "../../lib/graph/index.ts";
import { syncProject } from "../../lib/install/index.ts";
import type { Project } from "../../lib/project/index.ts";
import { count } from "../../lib/text/index.ts";
import { Compiler } from "../../lib/toolchain/index.ts";
import { untilInterrupted } from "../interrupt.ts";
import {
  featureChoice,
  type FeatureOptions,
  featureOptions,
  isLocked,
  type JsonOption,
  nameList,
} from "../options.ts";
import { showLockChanges } from "../output/changes.ts";
import { note, reporter } from "../output/reporter.ts";
import { print, printJson } from "../output/terminal.ts";
import { inProject, type OpenProject } from "../setup.ts";

const BUILD_FORMAT = 1;

interface BuildOptions extends FeatureOptions, JsonOption {
  readonly release?: true;
  readonly profile?: string;
  readonly target?: string;
  readonly jobs?: number;
  readonly package?: readonly string[];
  readonly workspace?: true;
}

export function define(command: Command): void {
  command
    .addOption(new Option("-r, --release", "use the `release` profile").conflicts("profile"))
    .option("--profile <name>", "the profile to use (default: dev)", word)
    .option("--target <triple>", "the machine to compile for (default: this one)", word)
    .option("-j, --jobs <n>", "compilers at once (default: the number of cores)", positive)
    .option("-p, --package <names>", "build these members of the workspace", nameList)
    .addOption(new Option("--workspace", "build all of its members").conflicts("package"));
  featureOptions(command)
    .option("--json", "print JSON")
    .action((options: BuildOptions) =>
      inProject(options, (open) => open.context.store.whileInUse(() => build(open, options))),
    );
}

async function build(
  { context, project, lock }: OpenProject,
  options: BuildOptions,
): Promise<void> {
  const { release, profile = release ? "release" : "dev", target } = options;
  const members = membersOf(project, options);
  const compiler = await Compiler.find(context.home);
  const isChosen = options.package !== undefined || options.workspace;
  const features = { ...featureChoice(options), owners: isChosen ? members : undefined };
  const synced = await syncProject(context, project, lock, {
    goal: "install",
    features,
    locked: isLocked(options),
  });
  showLockChanges(lock, synced);
  const current = project.current?.manifest.cog.name;
  const cogs = await untilInterrupted((stop) =>
    buildProject(context, {
      compiler,
      profile,
      target,
      stop,
      root: project.root.folder,
      graph: selectFeatures(synced.graph, { ...features, dev: false }, current),
      members,
      asCopies: synced.areCopies,
      jobs: options.jobs ?? availableParallelism(),
      onMessages: (lines) => lines.forEach(note),
    }),
  );
  showSummary(profile, cogs);
  if (options.json) printJson({ format: BUILD_FORMAT, profile, target: target ?? null, cogs });
  else for (const { member, folder } of cogs) if (member) print(folder);
}

function membersOf(project: Project, options: BuildOptions): readonly string[] {
  if (options.package) return options.package.map((name) => memberNamed(project, name));
  const { root, current } = project;
  const isAll = options.workspace || current === undefined || current.folder === root.folder;
  return isAll ? [] : [current.manifest.cog.name];
}

function showSummary(profile: string, cogs: readonly Built[]): void {
  const fresh = cogs.filter(({ compiled }) => compiled).length;
  const reused = cogs.length - fresh;
  reporter.status("Finished", `${profile}: ${count(fresh, "cog")} compiled, ${reused} reused`);
}

function word(text: string): string {
  if (/^\w[\w.+-]{0,127}$/.test(text)) return text;
  throw new InvalidArgumentError("Use letters, digits, `_`, `.`, `+` and `-`.");
}

function positive(text: string): number {
  if (/^[1-9]\d{0,3}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number from 1 to 9999.");
}

import type { Command } from "commander";
import {
  executableOf,
  type Member,
  membersIn,
  programAmong,
  BuildDir,
} from "../../lib/build/index.ts";
import {
  commandFor,
  type CommandLine,
  Compiler,
  located,
} from "../../lib/build/toolchain/index.ts";
import {
  build,
  type CompileOptions,
  type Installed,
  installFirst,
  profileOf,
  profileOptions,
} from "../compiling.ts";
import { startFolder, workingFolder } from "../folders.ts";
import { attached, isInPlace, type Step } from "../foreground.ts";
import { featureOptions } from "../options.ts";
import { reporter } from "../output/reporter.ts";
import { inProject, type OpenProject } from "../setup.ts";

export function define(command: Command): void {
  profileOptions(command).option(
    "-p, --package <name>",
    "run this member of the workspace",
    (name) => [name],
  );
  featureOptions(command)
    .argument("[args...]", "after `--`, the program's arguments")
    .action(async (args: readonly string[], options: CompileOptions) => {
      const start = await inProject(options, (open) =>
        open.context.store.whileInUse(() => prepare(open, args, options)),
      );
      process.exitCode = await start();
    });
}

/** `verum run` runs a program in the folder where it found the manifest, so one that needs a view is built instead. */
async function prepare(
  open: OpenProject,
  args: readonly string[],
  options: CompileOptions,
): Promise<Step> {
  const installed = await installFirst(open, options);
  const {
    context: { home },
    project,
    graph,
    members,
  } = installed;
  const member = programAmong(membersIn(graph, project, members));
  const profile = profileOf(options);
  const verumRun = (): CommandLine =>
    located(
      [...commandFor(home, "run"), ...(profile === "release" ? ["--release"] : []), "--", ...args],
      home,
      "run",
    );
  // `verum run` has no flag for other profiles.
  const isPlain = member.cog === project.current && ["dev", "release"].includes(profile);
  if (isPlain && startFolder() === workingFolder() && isInPlace(member, installed, options))
    return attached(verumRun(), workingFolder());

  const only = { ...installed, members: [member.node.candidate.name] };
  const [built] = (await build(only, await Compiler.find(home), options, "program")).cogs;
  const program = built && executableOf(built);
  return program
    ? attached([program, ...args], workingFolder())
    : runInView(verumRun(), member, installed);
}

/** For a build command that leaves only artefacts. */
async function runInView(
  command: CommandLine,
  { cog, node, needs }: Member,
  { context, project }: Installed,
): Promise<Step> {
  reporter.warn(
    `the build left no program named \`${node.candidate.name}\`, so the compiler runs it in a scratch folder, not in yours`,
  );
  const buildDir = new BuildDir(context, project.root.folder, "temporary");
  const { folder, env } = await buildDir.mirror(cog, node, needs);
  return () => attached(command, folder, env)().finally(() => buildDir.discard());
}

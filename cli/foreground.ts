// Runs the compiler or the user's program in the foreground. No lock is held meanwhile, since either may run for long.

import {
  type Member,
  membersIn,
  type View,
  withUserPaths,
  BuildDir,
  worksInPlace,
} from "../lib/build/index.ts";
import { CogError, systemCode } from "../lib/base/errors/index.ts";
import type { Environment } from "../lib/project/home/index.ts";
import {
  commandFor,
  type CommandLine,
  located,
  runCommand,
  startAttached,
  type Verb,
} from "../lib/build/toolchain/index.ts";
import {
  type CompileOptions,
  hasDefaultFeatures,
  type Installed,
  installFirst,
} from "./compiling.ts";
import { workingFolder } from "./folders.ts";
import { untilEnded, untilInterrupted } from "./interrupt.ts";
import { relay } from "./output/reporter.ts";
import { inProject } from "./setup.ts";

/** As a shell reports a death by SIGPIPE. */
const CLOSED_PIPE_EXIT = 141;

/** Runs to its end, and returns the exit status. */
export type Step = () => Promise<number>;

export function isInPlace(
  member: Member,
  { context, project, lock, synced }: Installed,
  options: CompileOptions,
): boolean {
  return hasDefaultFeatures(options) && worksInPlace(member, context, project, lock, synced);
}

export function attached(command: CommandLine, folder: string, env: Environment = {}): Step {
  return () =>
    untilEnded(
      startAttached(command, folder, {
        ...process.env,
        ...(folder !== workingFolder() && { PWD: folder }),
        ...env,
      }),
    ).catch((error: unknown) => {
      throw notStarted(command, systemCode(error));
    });
}

/** Runs `verum check` or `verum test` for each member, until one fails. */
export async function compileEach(
  verb: Verb,
  args: readonly string[],
  options: CompileOptions,
): Promise<void> {
  let buildDir: BuildDir | undefined;
  const prepare = async (installed: Installed, command: CommandLine): Promise<Step[]> => {
    const { context, project, graph, members } = installed;
    const steps: Step[] = [];
    for (const member of membersIn(graph, project, members)) {
      const { cog, node, needs } = member;
      if (isInPlace(member, installed, options)) steps.push(attached(command, cog.folder));
      else {
        buildDir ??= new BuildDir(context, project.root.folder, "temporary");
        steps.push(inView(command, await buildDir.mirror(cog, node, needs)));
      }
    }
    return steps;
  };
  try {
    const steps = await inProject(options, (open) => {
      const { home, store } = open.context;
      const command = located([...commandFor(home, verb), ...args], home, verb);
      return store.whileInUse(async () =>
        prepare(await installFirst(open, options, verb === "test"), command),
      );
    });
    for (const step of steps) if ((process.exitCode = await step()) !== 0) return;
  } finally {
    buildDir?.discard();
  }
}

function inView(command: CommandLine, view: View): Step {
  return async () => {
    // A closed pipe ends the compiler as if it wrote there itself, which must not pass for success.
    const stopEarly = (): never => process.exit(CLOSED_PIPE_EXIT);
    process.stdout.once("error", stopEarly);
    const outcome = await untilInterrupted((stop) =>
      withUserPaths(view, relay, ({ env, onOutput }) =>
        runCommand(command, view.folder, { ...process.env, ...env }, { stop, onOutput }),
      ),
    ).finally(() => process.stdout.off("error", stopEarly));
    if (outcome.kind === "not-started") throw notStarted(command, outcome.code);
    return outcome.kind === "passed" ? 0 : outcome.status;
  };
}

function notStarted([program]: CommandLine, code: string | undefined): CogError {
  return new CogError("not-started", `${program} cannot be started (${code})`);
}

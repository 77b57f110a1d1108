import { mkdirSync } from "node:fs";
import { join, parse } from "node:path";
import { CogError } from "../../base/errors/index.ts";
import type { Environment, Home } from "../../project/home/index.ts";
import { excerpt } from "../../base/text/index.ts";
import { commandFor, type CommandLine, configuredCommand, located } from "./command.ts";
import { locateProgram } from "./locate.ts";
import { lastLines, type Outcome, runCommand, type RunOptions } from "./run.ts";

const LINES_SHOWN = 20;

export interface BuildSettings {
  readonly profile: string;
  /** The target triple; `undefined` for this machine. */
  readonly target: string | undefined;
}

interface Job extends BuildSettings {
  readonly name: string;
  readonly version: string;
  readonly features: readonly string[];
  /** The scratch copy to compile. */
  readonly folder: string;
  /** Added to the user's environment. */
  readonly env: Environment;
}

/** The build command. `docs/reference/toolchain.md` defines what it is given and what it must leave. */
export class Compiler {
  /** What tells this toolchain from another: its command, and what it says its version is. */
  readonly identity: readonly string[];
  readonly #home: Home;
  readonly #command: CommandLine;

  private constructor(home: Home, command: CommandLine, identity: readonly string[]) {
    this.#home = home;
    this.#command = command;
    this.identity = identity;
  }

  static async find(home: Home): Promise<Compiler> {
    const build = commandFor(home, "build");
    const command = located(build, home, "build");
    const versionCommand = configuredCommand(home, "version") ?? [build[0], "--version"];
    const outside = parse(home.folder).root;
    const outcome = await runCommand(located(versionCommand, home, "build"), outside, home.env);
    if (outcome.kind === "passed" && outcome.output.trim() !== "")
      return new Compiler(home, command, [...build, outcome.output.trim()]);
    throw new CogError("no-toolchain-version", "the toolchain's version is unknown", {
      causes: [
        `\`${excerpt(versionCommand.join(" "))}\` ${endingOf(outcome)}`,
        ...linesOf(outcome),
      ],
      hint: `set \`[toolchain] version\` in ${home.configPath} to a command that prints it`,
    });
  }

  /** Returns how the command ended, and the folder that it was to write into. */
  async compile(job: Job, options: RunOptions): Promise<{ out: string; outcome: Outcome }> {
    const { name, version, folder, profile, target = "", features } = job;
    const out = join(folder, "target", profile === "release" ? "release" : "debug");
    mkdirSync(out, { recursive: true });
    const env = {
      ...this.#home.env,
      ...job.env,
      COG_OUT_DIR: out,
      COG_NAME: name,
      COG_VERSION: version,
      COG_PROFILE: profile,
      COG_TARGET: target,
      COG_FEATURES: features.join(","),
    };
    const outcome = await runCommand([...this.#command, ...argumentsOf(job)], folder, env, options);
    // A compiler that is told to stop may exit with 0 and half of its output.
    options.stop?.throwIfAborted();
    return { out, outcome };
  }

  /** Whether the check command, if there is one, accepts the scratch copy. Its output is dropped. */
  async accepts({ folder, env }: Job, stop: AbortSignal): Promise<boolean> {
    const [program, ...args] = commandFor(this.#home, "check");
    const path = locateProgram(program, this.#home);
    if (path === undefined) return false;
    const outcome = await runCommand(
      [path, ...args],
      folder,
      { ...this.#home.env, ...env },
      { stop },
    );
    stop.throwIfAborted();
    return outcome.kind === "passed";
  }
}

function argumentsOf({ profile, target, features }: Job): string[] {
  const words: string[] = [];
  if (profile === "release") words.push("--release");
  else if (profile !== "dev") words.push("--profile", profile);
  if (target !== undefined) words.push("--target", target);
  words.push("--no-default-features");
  const list = features.join(",");
  // A dependency names its own features, and one of them must not pass for an option.
  if (list.startsWith("-")) words.push(`--features=${list}`);
  else if (list !== "") words.push("--features", list);
  return words;
}

export function endingOf(outcome: Outcome): string {
  if (outcome.kind === "not-started") return `cannot be started (${outcome.code})`;
  return outcome.kind === "failed" ? outcome.ending : "printed nothing";
}

function linesOf(outcome: Outcome): string[] {
  return outcome.kind === "not-started" ? [] : lastLines(outcome.output, LINES_SHOWN);
}

import { mkdirSync } from "node:fs";
import { join, parse } from "node:path";
import { CogError } from "../errors/index.ts";
import type { Home } from "../home/index.ts";
import { excerpt } from "../text/index.ts";
import { type CommandLine, configuredCommand } from "./command.ts";
import { locateProgram } from "./locate.ts";
import { lastLines, type Outcome, runCommand } from "./run.ts";

const DEFAULT_BUILD: CommandLine = ["verum", "build"];
const LINES_SHOWN = 200;

export interface BuildSettings {
  readonly profile: string;
  /** Absent for this machine. */
  readonly target: string | undefined;
}

interface Job extends BuildSettings {
  readonly name: string;
  readonly version: string;
  readonly features: readonly string[];
  /** The scratch copy to compile. */
  readonly folder: string;
  /** What the compiler's messages should call that folder. */
  readonly shownAs: string;
}

/** The build command. `docs/toolchain.md` defines what it is given and what it must leave. */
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
    const build = configuredCommand(home, "build") ?? DEFAULT_BUILD;
    const command = located(build, home);
    const asking = configuredCommand(home, "version") ?? [build[0], "--version"];
    const outside = parse(home.folder).root;
    const outcome = await runCommand(located(asking, home), outside, home.env);
    if (outcome.kind === "passed" && outcome.output.trim() !== "")
      return new Compiler(home, command, [...build, outcome.output.trim()]);
    throw new CogError("no-toolchain-version", "the toolchain's version is unknown", {
      causes: [`\`${excerpt(asking.join(" "))}\` ${endingOf(outcome)}`, ...linesOf(outcome)],
      hint: `set \`[toolchain] version\` in ${home.configPath} to a command that prints it`,
    });
  }

  /** Answers the folder that the compiler wrote into, and the lines that it printed. */
  async compile(job: Job, stop: AbortSignal): Promise<{ out: string; messages: string[] }> {
    const { name, version, folder, profile, target = "", features, shownAs } = job;
    const out = join(folder, "target", profile === "release" ? "release" : "debug");
    mkdirSync(out, { recursive: true });
    const env = {
      ...this.#home.env,
      PWD: folder,
      COG_OUT_DIR: out,
      COG_NAME: name,
      COG_VERSION: version,
      COG_PROFILE: profile,
      COG_TARGET: target,
      COG_FEATURES: features.join(","),
    };
    const outcome = await runCommand([...this.#command, ...argumentsOf(job)], folder, env, stop);
    // A compiler that is told to stop may exit with 0 and half of its output.
    stop.throwIfAborted();
    const messages = linesOf(outcome, (output) => output.split(folder).join(shownAs));
    if (outcome.kind === "passed") return { out, messages };
    throw new CogError(
      "build-failed",
      `cannot compile \`${name} ${version}\`: the build command ${endingOf(outcome)}`,
      { causes: messages, hint: `its sources are in ${shownAs}` },
    );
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

function located([program, ...args]: CommandLine, home: Home): CommandLine {
  const path = locateProgram(program, home);
  if (path !== undefined) return [path, ...args];
  throw new CogError("no-toolchain", "there is no Verum toolchain to build with", {
    causes: [`\`${excerpt(program, 300)}\` was not found, or is not executable`],
    hint: `put \`verum\` on your PATH, or name a command as \`[toolchain] build\` in ${home.configPath}`,
  });
}

function endingOf(outcome: Outcome): string {
  if (outcome.kind === "not-started") return `cannot be started (${outcome.code})`;
  return outcome.kind === "failed" ? outcome.ending : "printed nothing";
}

function linesOf(outcome: Outcome, reword = (output: string): string => output): string[] {
  return outcome.kind === "not-started" ? [] : lastLines(reword(outcome.output), LINES_SHOWN);
}

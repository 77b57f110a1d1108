import { type ChildProcess, spawn } from "node:child_process";
import { constants } from "node:os";
import type { Readable } from "node:stream";
import { stripVTControlCharacters } from "node:util";
import { systemCode } from "../../base/errors/index.ts";
import { type Environment, withoutSecrets } from "../../project/home/index.ts";
import { excerpt } from "../../base/text/index.ts";
import type { CommandLine } from "./command.ts";

/** `output` is the end of both streams, and `ending` is such as "exited with 1". */
export type Outcome =
  | { readonly kind: "passed"; readonly output: string }
  | { readonly kind: "not-started"; readonly code: string }
  | {
      readonly kind: "failed";
      readonly ending: string;
      readonly status: number;
      readonly output: string;
    };

export type Stream = "stdout" | "stderr";

export interface RunOptions {
  readonly stop?: AbortSignal;
  /** Gets the output as it comes: whole lines, or the start of one after a pause. */
  readonly onOutput?: (text: string, stream: Stream) => void;
}

const PAUSE_MS = 100;
const KEPT_CHARACTERS = 65_536;
const LINE_LENGTH = 300;
const GRACE_MS = 2000;
const HAS_GROUPS = process.platform !== "win32";

/**
 * Runs a command in `folder`, with no shell, no input and none of our secrets. With `stop` it gets a
 * process group of its own, so that all it started can be ended, and the terminal no longer signals it.
 */
export function runCommand(
  [program, ...args]: CommandLine,
  folder: string,
  environment: Environment,
  { stop, onOutput }: RunOptions = {},
): Promise<Outcome> {
  return new Promise((resolve) => {
    stop?.throwIfAborted();
    const child = spawn(program, args, {
      cwd: folder,
      env: withoutSecrets(environment),
      stdio: ["ignore", "pipe", "pipe"],
      detached: HAS_GROUPS && stop !== undefined,
      windowsHide: true,
    });
    if (stop) endOnAbort(child, stop);
    let output = "";
    for (const name of ["stdout", "stderr"] as const) {
      child[name].setEncoding("utf8").on("data", (text: string) => {
        output = (output + text).slice(-KEPT_CHARACTERS);
      });
      if (onOutput) byLines(child[name], (text) => onOutput(text, name));
    }
    child.on("error", (error) =>
      resolve({ kind: "not-started", code: systemCode(error) ?? error.message }),
    );
    child.on("close", (code, signal) => {
      const ending = signal ? `was ended by ${signal}` : `exited with ${code}`;
      const status = signal ? 128 + constants.signals[signal] : (code ?? 1);
      resolve(
        status === 0 ? { kind: "passed", output } : { kind: "failed", ending, status, output },
      );
    });
  });
}

/** Starts a command that has our terminal, input and output, but none of our secrets. */
export function startAttached(
  [program, ...args]: CommandLine,
  folder: string,
  environment: Environment,
): ChildProcess {
  return spawn(program, args, { cwd: folder, env: withoutSecrets(environment), stdio: "inherit" });
}

/** The end of a command's output, fit to be shown. */
export function lastLines(output: string, most: number): string[] {
  return stripVTControlCharacters(output)
    .split(/[\r\n]+/)
    .filter((line) => line.trim() !== "")
    .slice(-most)
    .map((line) => excerpt(line, LINE_LENGTH));
}

function byLines(stream: Readable, emit: (text: string) => void): void {
  let held = "";
  let timer: NodeJS.Timeout | undefined;
  const flush = (end: number = held.length): void => {
    clearTimeout(timer);
    if (end > 0) emit(held.slice(0, end));
    held = held.slice(end);
  };
  stream
    .on("end", () => flush())
    .on("data", (text: string) => {
      held += text;
      flush(held.length > KEPT_CHARACTERS ? held.length : held.lastIndexOf("\n") + 1);
      if (held !== "") timer = setTimeout(() => flush(), PAUSE_MS);
    });
}

function endOnAbort(child: ChildProcess, stop: AbortSignal): void {
  const { pid } = child;
  if (pid === undefined) return;
  const send = (signal: NodeJS.Signals): void => {
    try {
      process.kill(HAS_GROUPS ? -pid : pid, signal);
    } catch {
      // It has ended already.
    }
  };
  const force = (): void => {
    send("SIGKILL");
    // A process that left the group may still hold these.
    child.stdout?.destroy();
    child.stderr?.destroy();
  };
  const end = (): void => {
    send("SIGTERM");
    const timer = setTimeout(force, GRACE_MS);
    child.once("close", () => clearTimeout(timer));
  };
  stop.addEventListener("abort", end);
  child.once("close", () => stop.removeEventListener("abort", end));
}

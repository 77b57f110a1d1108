import { type ChildProcess, spawn } from "node:child_process";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { databaseSwitch } from "./database-switch.ts";
import { scratch } from "./scratch.ts";

export const COG = join(import.meta.dirname, "../../dist/cog.cjs");

/** Nothing listens on this port, so a test that names no registry cannot reach the default one. */
export const NO_REGISTRY = "http://127.0.0.1:1";

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface RunOptions {
  /** Default: a new empty home. */
  home?: string;
  /** Default: the home. */
  cwd?: string;
  /** `undefined` unsets a variable. */
  env?: Record<string, string | undefined>;
  stdin?: string | Uint8Array;
  /** Runs another copy of the command, as the user and group with this ID if there is one. */
  as?: { command: string; id: number | undefined };
  umask?: number;
}

/** One run of the built command. It is killed if it outlives its test. */
export class Run {
  readonly process: ChildProcess;
  /** What it has printed so far. */
  readonly output: Outcome = { code: null, stdout: "", stderr: "" };
  readonly finished: Promise<Outcome>;

  constructor(args: string[], { home = scratch(), cwd = home, env, stdin, as, umask }: RunOptions) {
    const ownUmask = umask === undefined ? undefined : process.umask(umask);
    this.process = spawn(process.execPath, [as?.command ?? COG, ...args], {
      cwd,
      uid: as?.id,
      gid: as?.id,
      env: {
        PATH: process.env.PATH,
        HOME: home,
        VERUM_HOME: home,
        XDG_CACHE_HOME: join(home, ".cache"),
        VERUM_REGISTRY: NO_REGISTRY,
        ...databaseSwitch(args),
        ...env,
      },
    });
    if (ownUmask !== undefined) process.umask(ownUmask);
    this.process.stdout!.setEncoding("utf8").on("data", (text) => (this.output.stdout += text));
    this.process.stderr!.setEncoding("utf8").on("data", (text) => (this.output.stderr += text));
    this.process.stdin!.on("error", () => {}).end(stdin);
    this.finished = new Promise((resolve) => {
      this.process.on("close", (code) => resolve(Object.assign(this.output, { code })));
    });
    onTestFinished(async () => {
      await this.kill();
    });
  }

  async succeeds(): Promise<Outcome> {
    const outcome = await this.finished;
    expect(outcome.code, outcome.stderr).toBe(0);
    return outcome;
  }

  /** Exits with 1, prints each of `expected` on stderr, and shows no stack trace. */
  async fails(...expected: (string | RegExp)[]): Promise<Outcome> {
    const outcome = await this.finished;
    expect(outcome.code, outcome.stderr).toBe(1);
    expect(outcome.stderr).not.toMatch(/error\[internal\]|^\s+at .*:\d+:\d+/m);
    for (const text of expected) expect(outcome.stderr).toMatch(text);
    return outcome;
  }

  async json() {
    return JSON.parse((await this.succeeds()).stdout);
  }

  /** Waits until `stream` matches `pattern`; fails if the command ends first. */
  prints(pattern: RegExp, stream: "stdout" | "stderr" = "stdout"): Promise<RegExpExecArray> {
    return new Promise((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(this.output[stream]);
        if (match) resolve(match);
      };
      this.process[stream]!.on("data", look);
      look();
      void this.finished.then(({ stderr }) =>
        reject(new Error(`ended without ${pattern}:\n${stderr}`)),
      );
    });
  }

  kill(signal: NodeJS.Signals = "SIGKILL"): Promise<Outcome> {
    this.process.kill(signal);
    return this.finished;
  }
}

export function cog(args: string[], options: RunOptions = {}): Run {
  return new Run(args, options);
}

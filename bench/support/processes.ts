import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { removeTree } from "../../lib/base/files/index.ts";
import packageJson from "../../package.json" with { type: "json" };

export const COG = join(import.meta.dirname, "../..", packageJson.bin.cog);

export interface Invocation {
  readonly command: readonly [string, ...string[]];
  readonly cwd: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly input?: string;
}

export interface Service {
  readonly url: string;
  readonly process: ChildProcess;
}

const services: ChildProcess[] = [];
const stopServices = (): void => services.forEach((service) => service.kill("SIGKILL"));
process.on("exit", stopServices);

/** Keeps all that cog writes, the compiler's cache too, in `home`. */
export function homeEnv(home: string): Record<string, string> {
  return { HOME: home, VERUM_HOME: home, XDG_CACHE_HOME: join(home, ".cache") };
}

export function say(line: string): void {
  process.stdout.write(`${line}\n`);
}

/** Returns stdout, and throws if the command fails. */
export function run({ command: [program, ...args], cwd, env, input }: Invocation): string {
  const options = {
    cwd,
    env: { PATH: process.env.PATH, ...env },
    input,
    encoding: "utf8",
    maxBuffer: Infinity,
  } as const;
  const { status, stdout, stderr, error } = spawnSync(program, args, options);
  if (status !== 0)
    throw new Error(`${program} ${args.join(" ")} failed\n${error?.message ?? stdout + stderr}`);
  return stdout;
}

/** The milliseconds that the command takes. */
export function timed(invocation: Invocation): number {
  const start = performance.now();
  run(invocation);
  return performance.now() - start;
}

/** Runs a benchmark with a folder of its own, and then ends it and its services. */
export async function inScratch(benchmark: (scratch: string) => Promise<void>): Promise<never> {
  const scratch = mkdtempSync(join(tmpdir(), "cog-bench-"));
  try {
    await benchmark(scratch);
  } finally {
    stopServices();
    removeTree(scratch);
  }
  process.exit();
}

/** The command's peak resident memory in MB, by GNU time. */
export function peakMemory(invocation: Invocation): number {
  const report = join(invocation.cwd, "..", "peak-memory");
  run({
    ...invocation,
    command: ["time", "--format=%M", `--output=${report}`, ...invocation.command],
  });
  return (Number(readFileSync(report, "utf8")) * 1024) / 1e6;
}

export function peakMemoryOf({ process: { pid } }: Service): number {
  return (
    (Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) * 1024) / 1e6
  );
}

/** Starts a Node program that prints its loopback address. It ends with this process. */
export async function startService(...args: string[]): Promise<Service> {
  const child = spawn(process.execPath, args, {
    stdio: ["ignore", "pipe", "ignore"],
    env: { PATH: process.env.PATH, HOME: tmpdir() },
  });
  services.push(child);
  for await (const line of createInterface(child.stdout)) {
    const url = /http:\/\/127\.0\.0\.1:\d+/.exec(line)?.[0];
    if (url === undefined) continue;
    setImmediate(() => child.stdout.resume());
    return { url, process: child };
  }
  throw new Error(`${args.join(" ")} did not start`);
}

export function startScript(file: string, ...args: string[]): Promise<Service> {
  return startService("--import", import.meta.resolve("tsx"), file, ...args);
}

export function median(values: readonly number[]): number {
  return values.toSorted((left, right) => left - right)[values.length >> 1] ?? NaN;
}

import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect } from "vitest";
import type { Outcome } from "../support/command.ts";
import { scratch } from "../support/scratch.ts";

type FaultKind = "kill" | "interrupt" | "full";

const SEED = Number(process.env.COG_SEED ?? 1);
const IS_LONG = process.env.COG_FAULTS === "long";

/** Long enough for any number of rounds. */
export const TIMEOUT_MS = IS_LONG ? 3_600_000 : 180_000;

export function roundsOf(short: number, long: number): number {
  return IS_LONG ? long : short;
}

/** One fault for one run; with no `at`, the run's steps are only listed. */
export class Fault {
  readonly kind: FaultKind;
  readonly at: number | undefined;
  readonly #log = join(scratch(), "steps");

  constructor(kind: FaultKind, at?: number) {
    this.kind = kind;
    this.at = at;
  }

  get env() {
    return {
      NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, "inject.cjs"))}`,
      FAULT: JSON.stringify({ kind: this.kind, at: this.at, log: this.#log }),
    };
  }

  steps(): string[] {
    const steps: string[] = [];
    for (const [, number, step] of readFileSync(this.#log, "utf8").matchAll(/^(\d+) (.*)$/gm))
      steps[Number(number)] = step!;
    return steps;
  }

  get injected(): boolean {
    return this.at !== undefined && this.at < this.steps().length;
  }

  /** Checks how the command ended. It may still succeed if the fault came after its last real step. */
  expectEnding({ code, stderr }: Outcome): void {
    expect(stderr).not.toMatch(/error\[internal\]|^\s+at .*:\d+:\d+/m);
    if (!this.injected) return expect(code, stderr).toBe(0);
    // With nothing to remove, Ctrl-C ends the process itself, for which a shell also reports 130.
    const endings = { kill: [null], interrupt: [130, null, 0], full: [1, 0] };
    expect(endings[this.kind], stderr).toContain(code);
    if (code === 1) expect(stderr).toContain("the disk is full");
  }
}

/**
 * Runs `round` once with no fault, and then with `count` seeded ones. Similar steps are grouped and
 * each group gets a round, so that the many writes of unpacking do not crowd out the one rename of a lock.
 */
export async function underFaults(
  name: string,
  kind: FaultKind,
  count: number,
  round: (fault: Fault) => Promise<void>,
): Promise<void> {
  const baseline = new Fault(kind);
  await round(baseline);
  expect(baseline.steps()).not.toEqual([]);
  const groups = new Map<string, number[]>();
  baseline.steps().forEach((step, number) => {
    const group = step.replace(/cog-test-\w+|[\w-]*\d[\w-]*|(?<=\/tree\/).*/g, "*");
    groups.set(group, [...(groups.get(group) ?? []), number]);
  });
  const draws = fc.sample(fc.noBias(fc.nat()), { seed: SEED, numRuns: groups.size + count });
  const shuffled = [...groups.values()]
    .map((numbers) => ({ numbers, rank: draws.pop()! }))
    .sort((a, b) => a.rank - b.rank);
  for (const [index, draw] of draws.entries()) {
    const { numbers } = shuffled[index % shuffled.length]!;
    let fault = new Fault(kind, numbers[draw % numbers.length]);
    // The number of steps varies a little with how the bytes arrive, so the last ones may not come.
    while (!(await injects(fault, round))) fault = new Fault(kind, fault.steps().length - 1);
  }
  if (IS_LONG)
    process.stdout.write(`${name}: ${count} × ${kind}, among ${groups.size} groups of steps\n`);
}

async function injects(fault: Fault, round: (fault: Fault) => Promise<void>): Promise<boolean> {
  await round(fault).catch((error) => {
    error.message = `seed ${SEED}, ${fault.kind} at ${fault.at} (${fault.steps()[fault.at!]}): ${error.message}`;
    throw error;
  });
  return fault.injected;
}

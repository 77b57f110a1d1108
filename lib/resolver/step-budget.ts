import { CogError } from "../base/errors/index.ts";
import { LIMITS } from "../base/limits.ts";
import { excerpt } from "../base/text/index.ts";
import type { Incompatibility } from "./incompatibility.ts";

/** A derived term is kept for the proof, so it costs memory as well as time. */
const TERM_STEPS = 200;
/** About a tenth of a second. */
const STEPS_PER_SLICE = 2_000_000;
const PACKAGES_NAMED = 5;

/**
 * Choosing versions is NP-complete, so the search counts its steps. Unlike a time-out, that stops
 * it at the same point on every machine.
 */
export class StepBudget {
  private steps = 0;
  private sliceEnd = STEPS_PER_SLICE;
  private readonly conflicts = new Map<string, number>();
  private readonly limit: number;

  constructor(limit: number = LIMITS.solverSteps) {
    this.limit = limit;
  }

  count(steps: number): void {
    this.steps += steps;
  }

  countDerivation({ terms }: Incompatibility): void {
    this.steps += TERM_STEPS * terms.length;
  }

  countConflict({ terms }: Incompatibility): void {
    for (const { variable } of terms) {
      const name = variable.list?.name;
      if (name !== undefined) this.conflicts.set(name, (this.conflicts.get(name) ?? 0) + 1);
    }
  }

  /** Whether it is time to let other work run. Throws once the limit is passed. */
  shouldYield(): boolean {
    if (this.steps < this.sliceEnd) return false;
    this.enforce();
    this.sliceEnd = this.steps + STEPS_PER_SLICE;
    return true;
  }

  enforce(): void {
    if (this.steps > this.limit) throw this.tooComplex();
  }

  private tooComplex(): CogError {
    const mostInvolved = [...this.conflicts]
      .toSorted(([, left], [, right]) => right - left)
      .slice(0, PACKAGES_NAMED)
      .map(([name]) => `\`${excerpt(name)}\``);
    const steps = this.limit.toLocaleString("en");
    return new CogError("too-complex", `gave up choosing versions at the limit of ${steps} steps`, {
      causes: mostInvolved.length > 0 ? [`most conflicts involved ${mostInvolved.join(", ")}`] : [],
      hint: "narrow the choice: require an exact version of those cogs, such as `=1.4.2`",
    });
  }
}

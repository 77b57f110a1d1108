import { CogError } from "../base/errors/index.ts";
import { LIMITS } from "../base/limits.ts";
import { excerpt } from "../base/text/index.ts";
import type { Incompatibility } from "./incompatibility.ts";

/** A derived term is kept for the proof, so it costs memory as well as time. */
const TERM_STEPS = 200;
/** About a tenth of a second. */
const STEPS_A_TURN = 2_000_000;
const SUSPECTS_NAMED = 5;

/** Choosing versions is NP-complete, so the search counts its steps. Unlike a clock, they end it alike on every machine. */
export class Effort {
  private steps = 0;
  private turnEnd = STEPS_A_TURN;
  private readonly conflicts = new Map<string, number>();

  check(): void {
    this.steps++;
  }

  derive({ terms }: Incompatibility): void {
    this.steps += TERM_STEPS * terms.length;
  }

  blame({ terms }: Incompatibility): void {
    for (const { variable } of terms) {
      const name = variable.list?.name;
      if (name !== undefined) this.conflicts.set(name, (this.conflicts.get(name) ?? 0) + 1);
    }
  }

  /** Whether it is time to let other work run. Throws once the limit is passed. */
  isTurnOver(): boolean {
    if (this.steps < this.turnEnd) return false;
    if (this.steps > LIMITS.solverSteps) throw this.refusal();
    this.turnEnd = this.steps + STEPS_A_TURN;
    return true;
  }

  private refusal(): CogError {
    const suspects = [...this.conflicts]
      .toSorted(([, left], [, right]) => right - left)
      .slice(0, SUSPECTS_NAMED)
      .map(([name]) => `\`${excerpt(name)}\``);
    const steps = LIMITS.solverSteps.toLocaleString("en");
    return new CogError("too-complex", `gave up choosing versions at the limit of ${steps} steps`, {
      causes: suspects.length > 0 ? [`most conflicts involved ${suspects.join(", ")}`] : [],
      hint: "narrow the choice: require an exact version of those cogs, such as `=1.4.2`",
    });
  }
}

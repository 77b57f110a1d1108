// PubGrub's conflict resolution.

import { known } from "./collections.ts";
import type { StepBudget } from "./step-budget.ts";
import {
  type Assignment,
  type Incompatibility,
  incompatibility,
  type Term,
} from "./incompatibility.ts";
import { isSubset } from "./version-set.ts";

interface Backjump {
  /** With no terms, the proof that there is no solution. */
  readonly learnt: Incompatibility;
  /** The level to go back to, where all of its terms but one hold. */
  readonly level: number;
}

// Jumping further would undo and redo every unrelated decision in between, once for each conflict.
const LONGEST_JUMP = 64;

/** Traces an incompatibility whose terms all hold back to one that an earlier level can act on. */
export function learn(conflict: Incompatibility, budget: StepBudget): Backjump {
  let learnt = conflict;
  while (learnt.terms.length > 0) {
    const satisfiers = learnt.terms.map(satisfierOf);
    const last = satisfiers.reduce((left, right) =>
      left.position > right.position ? left : right,
    );
    const level = satisfiers.reduce(
      (most, each) => (each === last ? most : Math.max(most, each.level)),
      0,
    );
    if (level < last.level)
      return { learnt, level: last.level - level > LONGEST_JUMP ? last.level - 1 : level };
    learnt = resolve(learnt, last);
    budget.countDerivation(learnt);
  }
  return { learnt, level: 0 };
}

/** The earliest assignment since which the term has held. */
function satisfierOf({ variable, states }: Term): Assignment {
  let satisfier = known(variable.latest);
  while (satisfier.previous && isSubset(satisfier.previous.states, states))
    satisfier = satisfier.previous;
  return satisfier;
}

function resolve(conflict: Incompatibility, { variable, cause }: Assignment): Incompatibility {
  const reason = known(cause);
  const terms = [...conflict.terms, ...reason.terms];
  const states = terms.reduce(
    (union, term) => (term.variable === variable ? union | term.states : union),
    0n,
  );
  const others = terms.filter((term) => term.variable !== variable);
  return incompatibility([...others, { variable, states }], [conflict, reason]);
}

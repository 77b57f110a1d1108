import { known } from "../collections.ts";
import type { Conflict } from "../conflict.ts";
import type { Dependency } from "../model.ts";
import { NONE } from "../version-set.ts";
import { listed, quoted } from "../wording.ts";
import { hintsOf } from "./hints.ts";
import { reasonsOf, unmatched } from "./reasons.ts";
import { type Party, stepsOf } from "./steps.ts";

export interface Explanation {
  readonly summary: string;
  /** The lines of one sentence. */
  readonly reasons: string[];
  readonly hints: string[];
  /** Dependencies on packages that do not exist and take part in the failure, one for each package. */
  readonly missing: Dependency[];
}

export function explain(conflict: Conflict): Explanation {
  const steps = stepsOf(conflict);
  const focus = steps.parties.reduce(
    (best, party) => (blameOf(party) > blameOf(best) ? party : best),
    known(steps.parties[0]),
  );

  return {
    summary: summaryOf(focus, steps.parties),
    reasons: reasonsOf(steps, focus),
    hints: hintsOf(steps, focus),
    missing: steps.parties.flatMap((party) =>
      party.list.exists ? [] : unmatched(party).slice(0, 1),
    ),
  };
}

function summaryOf(focus: Party, parties: readonly Party[]): string {
  if (!focus.list.exists) return `cannot find ${quoted(focus.list.name)}`;
  const contested = parties.filter((party) => party.needs.length === 0 && isShared(party));
  const names = [...new Set([focus, ...contested])].map(({ list }) => quoted(list.name));
  return `cannot choose ${names.length > 1 ? "versions" : "a version"} of ${listed(names, "and", 4)}`;
}

function isShared({ demands }: Party): boolean {
  return demands.some(({ from }) => from !== demands[0]?.from);
}

/** The summary names the package where requirements clash, or else where the chain ends. */
function blameOf(party: Party): number {
  const { list, demands, needs, flaws } = party;
  const common = demands.reduce((set, { admitted }) => set & admitted, list.all);
  const clash = isShared(party) && common === NONE;
  return (clash ? 4 : 0) + (needs.length === 0 ? 2 : 0) + (flaws.length > 0 ? 1 : 0);
}

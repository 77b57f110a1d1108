import { known } from "../collections.ts";
import type { Conflict } from "../conflict.ts";
import type { Dependency } from "../model.ts";
import { NONE } from "../version-set.ts";
import { listed, quoted } from "../wording.ts";
import { conclusionsOf } from "./conclusions.ts";
import { generalHint, notesOf } from "./hints.ts";
import { reasonsOf, unmatched } from "./reasons.ts";
import { type Participant, stepsOf } from "./steps.ts";

export interface Explanation {
  readonly summary: string;
  /** The lines of one sentence. */
  readonly reasons: string[];
  /** How many steps `reasons` leaves out. */
  readonly omitted: number;
  /** Facts that may have been overlooked, such as a feature's right spelling. */
  readonly notes: string[];
  /** The notes, or else the dependencies to look at. Never empty. */
  readonly hints: string[];
  /** Dependencies on packages that do not exist and take part in the failure, one for each package. */
  readonly missing: Dependency[];
}

export interface ExplainOptions {
  /** Leave no step out, however many there are. */
  readonly full?: boolean;
}

export function explain(conflict: Conflict, { full = false }: ExplainOptions = {}): Explanation {
  const steps = stepsOf(conflict);
  const focus = steps.participants.reduce(
    (best, participant) => (focusScore(participant) > focusScore(best) ? participant : best),
    known(steps.participants[0]),
  );
  const notes = notesOf(focus);

  return {
    summary: summaryOf(focus, steps.participants),
    ...reasonsOf(steps, focus, conclusionsOf(steps, focus), full),
    notes,
    hints: notes.length > 0 ? notes : [generalHint(steps, focus)],
    missing: steps.participants.flatMap((participant) =>
      participant.list.exists ? [] : unmatched(participant).slice(0, 1),
    ),
  };
}

function summaryOf(focus: Participant, participants: readonly Participant[]): string {
  if (!focus.list.exists) return `cannot find ${quoted(focus.list.name)}`;
  const contested = participants.filter(
    (participant) => participant.needs.length === 0 && isShared(participant),
  );
  const names = [...new Set([focus, ...contested])].map(({ list }) => quoted(list.name));
  return `cannot choose ${names.length > 1 ? "versions" : "a version"} of ${listed(names, "and", 4)}`;
}

function isShared({ demands }: Participant): boolean {
  return demands.some(({ from }) => from !== demands[0]?.from);
}

/** The summary names the package where requirements clash, or else where the chain ends. */
function focusScore(participant: Participant): number {
  const { list, demands, needs, flaws } = participant;
  const common = demands.reduce((set, { admitted }) => set & admitted, list.all);
  const clash = isShared(participant) && common === NONE;
  return (clash ? 4 : 0) + (needs.length === 0 ? 2 : 0) + (flaws.length > 0 ? 1 : 0);
}

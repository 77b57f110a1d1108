import { known } from "./collections.ts";
import type { Assignment, Incompatibility, Variable } from "./incompatibility.ts";
import { ABSENT, isSingle, NONE, only, overlaps, type VersionSet } from "./version-set.ts";

/** How far each search for the next decision has come; backtracking restores them. */
interface Cursors {
  pin: number;
  obvious: number;
  open: number;
  /** Depth first only: the packages that `open` has passed, latest on top. */
  stack: Stack | undefined;
}

interface Stack {
  readonly top: Variable;
  readonly rest: Stack | undefined;
}

interface Decision {
  readonly variable: Variable;
  readonly states: VersionSet;
  /** The version that it chooses; a pin chooses none. */
  readonly index: number | undefined;
}

/** PubGrub's partial solution: decisions and what follows from them, in order. */
export class Trail {
  readonly assignments: Assignment[] = [];
  /** Whether to decide what a package needs before its siblings. */
  depthFirst = false;
  private pins: readonly Variable[] = [];
  private readonly levels: {
    readonly start: number;
    readonly cursors: Cursors;
    readonly decision: Decision;
  }[] = [];
  private cursors: Cursors = { pin: 0, obvious: 0, open: 0, stack: undefined };

  get level(): number {
    return this.levels.length;
  }

  /** From now on `packages` are held at "preferred or absent" before anything else is decided. */
  pin(packages: readonly Variable[]): void {
    this.pins = packages;
    this.cursors.pin = 0;
  }

  assign(variable: Variable, states: VersionSet, cause: Incompatibility | undefined): Assignment {
    const { level, assignments } = this;
    const assignment = {
      variable,
      states,
      previous: variable.latest,
      cause,
      level,
      position: assignments.length,
      undone: false,
    };
    assignments.push(assignment);
    variable.states = states;
    variable.latest = assignment;
    return assignment;
  }

  decide(decision: Decision): void {
    this.levels.push({ start: this.assignments.length, cursors: { ...this.cursors }, decision });
    decision.variable.chosen = decision.index;
    this.assign(decision.variable, decision.states, undefined);
  }

  /** Undoes every decision after the first `level`. */
  backtrack(level: number): void {
    const undone = this.levels.splice(level);
    if (undone[0] === undefined) return;
    this.cursors = undone[0].cursors;
    for (const { decision } of undone) decision.variable.chosen = undefined;
    this.undoFrom(undone[0].start);
  }

  /** Undoes everything, even what followed from the roots alone. */
  clear(): void {
    this.backtrack(0);
    this.undoFrom(0);
    this.cursors = { pin: 0, obvious: 0, open: 0, stack: undefined };
  }

  /** Pins, then packages that leave no choice or can stay as they are, then the rest. */
  nextDecision(): Decision | undefined {
    const pin = this.nextPin();
    if (pin) return pin;
    const variable =
      this.scan("obvious") ?? (this.depthFirst ? this.latestOpen() : this.scan("open"));
    if (variable === undefined) return undefined;
    const index = known(variable.list).best(variable.states);
    return { variable, states: only(index), index };
  }

  private undoFrom(position: number): void {
    for (const assignment of this.assignments.splice(position).reverse()) {
      const { variable, previous } = assignment;
      assignment.undone = true;
      variable.latest = previous;
      variable.states = previous?.states ?? variable.everyState;
    }
  }

  private nextPin(): Decision | undefined {
    for (let variable; (variable = this.pins[this.cursors.pin]); this.cursors.pin++) {
      const states = variable.states & (known(variable.list).preferred | ABSENT);
      if (states !== NONE && states !== variable.states)
        return { variable, states, index: undefined };
    }
    return undefined;
  }

  private latestOpen(): Variable | undefined {
    const { cursors } = this;
    for (let top; (top = this.scan("open")); cursors.open++)
      cursors.stack = { top, rest: cursors.stack };
    while (cursors.stack?.top.chosen !== undefined) cursors.stack = cursors.stack.rest;
    return cursors.stack?.top;
  }

  private scan(cursor: "obvious" | "open"): Variable | undefined {
    for (
      let assignment;
      (assignment = this.assignments[this.cursors[cursor]]);
      this.cursors[cursor]++
    ) {
      const { list, chosen, states } = assignment.variable;
      if (list === undefined || chosen !== undefined || overlaps(states, ABSENT)) continue;
      if (cursor === "open" || isSingle(states) || overlaps(states, list.preferred))
        return assignment.variable;
    }
    return undefined;
  }
}

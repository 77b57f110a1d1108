// PubGrub's main loop. It goes as far as the listings received so far allow before it waits.

import type { PackageTable } from "./package-table.ts";
import type { StepBudget } from "./step-budget.ts";
import type { Effect } from "./features.ts";
import type { Assignment, Incompatibility, Term, Variable } from "./incompatibility.ts";
import { learn } from "./learn.ts";
import type { PackageId } from "./model.ts";
import { Rules } from "./rules.ts";
import { Trail } from "./trail.ts";
import { NONE, ON } from "./version-set.ts";

/** A listing that had not arrived when the decisions up to `level`, which need it, were made. */
interface MissingListing {
  readonly id: PackageId;
  readonly level: number;
}

// Breadth first gives direct dependencies the first pick, but puts all of a package's siblings
// between it and its conflicts. Once conflicts have undone this many decisions, depth first takes over.
const MAX_UNDONE = 10_000;

export class Search {
  /** In order of level. */
  readonly missingListings: MissingListing[] = [];
  private readonly trail = new Trail();
  private readonly table: PackageTable;
  private readonly budget: StepBudget;
  private readonly rules: Rules;
  /** The incompatibilities of one term, which apply before anything is assigned. */
  private readonly units: Incompatibility[] = [];
  private readonly unchecked: Incompatibility[] = [];
  private checked = 0;
  private propagated = 0;
  private undone = 0;

  constructor(table: PackageTable, budget: StepBudget) {
    this.table = table;
    this.budget = budget;
    this.rules = new Rules(table, (incompatibility) => this.add(incompatibility));
  }

  /**
   * Sets the roots, whose packages must be in the table. What was learnt under other roots is kept:
   * only a final proof ever rests on a root, and that is never added.
   */
  start(roots: readonly Effect[]): void {
    this.trail.clear();
    this.missingListings.length = this.unchecked.length = 0;
    this.checked = this.propagated = 0;
    for (const effect of roots)
      this.unchecked.push(
        this.rules.ruleOf({ id: undefined, versions: NONE, flag: undefined, effect }, []),
      );
    for (const unit of this.units) this.unchecked.push(unit);
  }

  /**
   * Decides every needed package, or returns the proof that this cannot be done. Listings that
   * failed are left in `missingListings`.
   */
  async run(): Promise<Incompatibility | undefined> {
    for (;;) {
      const proof = this.advance();
      if (proof === "paused") {
        // Lets Ctrl-C and downloads through.
        await new Promise((resume) => setTimeout(resume));
        continue;
      }
      const missing = this.missingListings.find(({ id }) => !this.table.failures.has(id));
      if (proof || missing === undefined) return proof;
      await this.table.receive(this.missingListings.map(({ id }) => id));
      this.backtrack(missing.level - 1);
    }
  }

  /** Starts over, keeping what was learnt, with these packages held at their preferred versions. */
  pin(packages: readonly Variable[]): void {
    this.backtrack(0);
    this.trail.pin(packages);
  }

  private advance(): Incompatibility | "paused" | undefined {
    for (;;) {
      const proof = this.propagate();
      if (proof) return proof;
      const decision = this.trail.nextDecision();
      if (decision === undefined) return undefined;
      // A look at the version's effects often rules it out with no decision to undo.
      if (decision.index !== undefined) this.expandVersion(decision.variable, decision.index, []);
      if (this.unchecked.length === 0) this.trail.decide(decision);
    }
  }

  private backtrack(level: number): void {
    this.trail.backtrack(level);
    this.propagated = Math.min(this.propagated, this.trail.assignments.length);
    while ((this.missingListings.at(-1)?.level ?? 0) > level) this.missingListings.pop();
  }

  private add(incompatibility: Incompatibility): void {
    for (const { variable } of incompatibility.terms)
      variable.incompatibilities.push(incompatibility);
    if (incompatibility.terms.length === 1) this.units.push(incompatibility);
    this.unchecked.push(incompatibility);
  }

  private propagate(): Incompatibility | "paused" | undefined {
    for (let conflict; (conflict = this.findConflict());) {
      const { learnt, level } = learn(conflict, this.budget);
      this.budget.countConflict(learnt);
      if (learnt.terms.length === 0) return learnt;
      this.undone += this.trail.level - level;
      this.trail.depthFirst = this.undone > MAX_UNDONE;
      this.backtrack(level);
      if (learnt !== conflict) this.add(learnt);
      this.check(learnt);
      if (this.budget.shouldYield()) return "paused";
    }
    return undefined;
  }

  /** Unit propagation. */
  private findConflict(): Incompatibility | undefined {
    for (;;) {
      for (let added; (added = this.unchecked[this.checked]);) {
        this.checked++;
        if (!this.check(added)) return added;
      }
      this.unchecked.length = this.checked = 0;
      const assignment = this.trail.assignments[this.propagated];
      if (assignment === undefined) return undefined;
      this.propagated++;
      for (const each of assignment.variable.incompatibilities) if (!this.check(each)) return each;
      this.expand(assignment);
    }
  }

  /** False if all terms hold. If all but one do, that one is ruled out. */
  private check(incompatibility: Incompatibility): boolean {
    this.budget.count(1);
    if (incompatibility.settledBy?.undone === false) return true;
    let open: Term | undefined;
    for (const term of incompatibility.terms) {
      const { states, latest } = term.variable;
      const common = states & term.states;
      if (common === states) continue;
      if (common === NONE) incompatibility.settledBy = latest;
      if (common === NONE || open) return true;
      open = term;
    }
    if (open === undefined) return false;
    const { variable, states } = open;
    incompatibility.settledBy = this.trail.assign(
      variable,
      variable.states & ~states,
      incompatibility,
    );
    return true;
  }

  /** Adds the incompatibilities of a version that was just chosen, or of a flag that was just enabled. */
  private expand({ variable, states, cause, level }: Assignment): void {
    const awaited: PackageId[] = [];
    if (variable.flag === undefined) {
      if (cause === undefined && variable.chosen !== undefined)
        this.expandVersion(variable, variable.chosen, awaited);
    } else if (states === ON) {
      const owner = this.table.packages.get(variable.id);
      if (owner?.chosen !== undefined) this.rules.expand(owner, owner.chosen, variable, awaited);
    }
    for (const id of awaited) this.missingListings.push({ id, level });
  }

  private expandVersion(owner: Variable, index: number, awaited: PackageId[]): void {
    this.rules.expand(owner, index, owner, awaited);
    for (const flag of this.table.flagsOf(owner.id))
      if (flag.states === ON) this.rules.expand(owner, index, flag, awaited);
  }
}

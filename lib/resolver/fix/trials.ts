import { known } from "../collections.ts";
import { factsOf } from "../conflict.ts";
import type { Effect } from "../features.ts";
import type { PackageTable } from "../package-table.ts";
import { Search } from "../search.ts";
import type { StepBudget } from "../step-budget.ts";
import { isSubset } from "../version-set.ts";
import type { Core } from "./hitting-set.ts";
import type { Demand, RelaxableRoot } from "./relaxations.ts";

/** One for each root; `undefined` leaves it out. */
export type Demands = readonly (Demand | undefined)[];

/** Demands that resolve, with the index of the version that each root's package got. */
export interface Success {
  readonly demands: Demands;
  readonly chosen: readonly (number | undefined)[];
}

/** Stating a root costs about as much as this many checks. */
const EFFECT_STEPS = 20;

/** Solves the roots under different demands, in one search that keeps what it learns. */
export class Trials {
  readonly roots: readonly RelaxableRoot[];
  readonly budget: StepBudget;
  private readonly table: PackageTable;
  private readonly search: Search;

  constructor(roots: readonly RelaxableRoot[], table: PackageTable, budget: StepBudget) {
    this.roots = roots;
    this.budget = budget;
    this.table = table;
    this.search = new Search(table, budget);
  }

  demandsAt(levels: readonly number[]): Demands {
    return this.roots.map(({ relaxations }, root) => relaxations[known(levels[root])]?.demand);
  }

  /** Throws `too-complex` once the budget is spent. */
  async run(demands: Demands): Promise<Success | { readonly core: Core }> {
    const rootOf = new Map<Effect, number>();
    for (const [root, demand] of demands.entries()) {
      if (demand === undefined) continue;
      const { dependency } = known(this.roots[root]);
      rootOf.set({ kind: "needs", dependency, versions: demand.versions }, root);
      for (const feature of demand.features)
        rootOf.set({ kind: "asks", dependency, feature }, root);
    }
    this.budget.count(EFFECT_STEPS * (rootOf.size + demands.length));
    this.budget.enforce();
    this.search.start([...rootOf.keys()]);
    const proof = await this.search.run();
    if (proof === undefined) {
      const { packages } = this.table;
      return {
        demands,
        chosen: this.roots.map((root) => packages.get(root.dependency.id)?.chosen),
      };
    }
    const core = new Map<number, number>();
    for (const { effect } of factsOf(proof)) {
      const root = rootOf.get(effect);
      if (root === undefined) continue;
      const level = firstLevelWithout(known(this.roots[root]), effect);
      core.set(root, Math.min(level, core.get(root) ?? level));
    }
    return { core };
  }
}

function firstLevelWithout({ relaxations }: RelaxableRoot, effect: Effect): number {
  const entails = ({ versions, features }: Demand): boolean =>
    effect.kind === "asks"
      ? features.includes(effect.feature)
      : effect.kind === "needs" && isSubset(versions, known(effect.versions));
  return relaxations.findLastIndex(({ demand }) => demand && entails(demand)) + 1;
}

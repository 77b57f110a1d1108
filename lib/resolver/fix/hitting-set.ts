// The cheapest levels that escape every conflict found so far.

import { known } from "../collections.ts";
import type { StepBudget } from "../step-budget.ts";

/** A conflict that stays until one of these roots is relaxed to at least its level here. */
export type Core = ReadonlyMap<number, number>;

export class HittingSet {
  /** For each root. */
  readonly levels: number[];
  private readonly costs: readonly (readonly bigint[])[];
  private readonly budget: StepBudget;
  private readonly coresOf: Core[][];

  /** `costs` has, for each root, the rising cost of each level that it may take. */
  constructor(costs: readonly (readonly bigint[])[], budget: StepBudget) {
    this.costs = costs;
    this.budget = budget;
    this.levels = costs.map(() => 0);
    this.coresOf = costs.map(() => []);
  }

  escapes(core: Core): boolean {
    for (const [root, level] of core) if (known(this.levels[root]) >= level) return true;
    return false;
  }

  /** Chooses `levels` anew so that they escape `core` too. False if no levels do. */
  add(core: Core): boolean {
    for (const root of core.keys()) this.coresOf[root]?.push(core);
    // Conflicts that share no root with this one, however indirectly, keep their levels.
    const [cores, roots] = [new Set([core]), new Set<number>()];
    for (const linked of cores)
      for (const root of linked.keys()) {
        if (!roots.has(root)) for (const next of known(this.coresOf[root])) cores.add(next);
        roots.add(root);
      }
    for (const root of roots) this.levels[root] = 0;
    const best = this.cheapest([...cores], [...roots]);
    for (const [root, level] of best ?? []) this.levels[root] = level;
    return best !== undefined;
  }

  /** Branch and bound. Of equal costs, the one that changes earlier roots wins. */
  private cheapest(all: readonly Core[], roots: readonly number[]): [number, number][] | undefined {
    const { levels, costs, budget } = this;
    const ends = new Map(roots.map((root) => [root, known(costs[root]).length]));
    let best: { cost: bigint; levels: [number, number][] } | undefined;
    const visit = (cores: readonly Core[], cost: bigint): void => {
      if (best && cost >= best.cost) return;
      budget.count(cores.reduce((sum, { size }) => sum + 2 * size, 0));
      budget.enforce();
      const open = cores.filter((core) => !this.escapes(core));
      if (open.length === 0) {
        best = { cost, levels: roots.map((root) => [root, known(levels[root])]) };
        return;
      }
      const branches = open
        .map((core) => [...core].filter(([root, level]) => level < known(ends.get(root))))
        .reduce((fewest, each) => (each.length < fewest.length ? each : fewest))
        .sort(([left], [right]) => left - right)
        .map(([root, level]) => ({ root, level, end: known(ends.get(root)) }));
      for (const { root, level } of branches) {
        const [before, ofRoot] = [known(levels[root]), known(costs[root])];
        levels[root] = level;
        visit(open, cost - known(ofRoot[before]) + known(ofRoot[level]));
        levels[root] = before;
        // Every choice that has this level was just tried.
        ends.set(root, level);
      }
      for (const { root, end } of branches) ends.set(root, end);
    };
    visit(all, 0n);
    return best?.levels;
  }
}

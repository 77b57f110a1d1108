// From demands that resolve to the nearest ones to the user's own that still do.

import { known } from "../collections.ts";
import { NONE, only, overlaps } from "../version-set.ts";
import type { Fix } from "./fix.ts";
import type { Demand } from "./relaxations.ts";
import type { Success, Trials } from "./trials.ts";

/** It holds a fix at every moment, so it may be stopped when the budget runs out. */
export class Tightening {
  private success: Success;
  private readonly trials: Trials;

  constructor(trials: Trials, success: Success) {
    this.trials = trials;
    this.success = success;
  }

  get fix(): Fix {
    const { demands, chosen } = this.success;
    return this.trials.roots.flatMap((root, index) => {
      const demand = demands[index];
      if (demand === undefined) return { from: root.dependency, to: undefined, move: undefined };
      return root.changeTo(known(chosen[index]), demand.features) ?? [];
    });
  }

  /** Puts back as many of the roots from `start` up to `end` as still resolve, by halves. */
  async restoreRoots(start: number, end: number): Promise<void> {
    const { roots } = this.trials;
    const demands = this.success.demands.map((demand, root) =>
      root >= start && root < end ? roots[root]?.relaxations[0]?.demand : demand,
    );
    // The roots as they are have failed already, perhaps only after a long search.
    const isUnchanged = demands.every((each, root) => each === roots[root]?.relaxations[0]?.demand);
    if (!isUnchanged && (await this.accept(demands))) return;
    if (end - start > 1) {
      const middle = (start + end) >> 1;
      await this.restoreRoots(start, middle);
      await this.restoreRoots(middle, end);
    } else {
      for (const { demand } of known(roots[start]).relaxations.slice(1))
        if (await this.acceptOne(start, demand)) return;
    }
  }

  /** Gives each changed root back the features that it can have, then the nearest version. */
  async narrowChanges(): Promise<void> {
    for (const [root, { relaxations }] of this.trials.roots.entries()) {
      const demand = this.success.demands[root];
      if (demand === undefined || demand === relaxations[0]?.demand) continue;
      await this.restoreFeatures(root);
      await this.narrowVersions(root);
    }
  }

  private async restoreFeatures(root: number): Promise<void> {
    for (const feature of known(this.trials.roots[root]).features) {
      const { versions, features } = known(this.success.demands[root]);
      if (!features.includes(feature))
        await this.acceptOne(root, { versions, features: [...features, feature] });
    }
  }

  /** A binary search for the fewest widenings that resolve. */
  private async narrowVersions(root: number): Promise<void> {
    const widenings = known(this.trials.roots[root]).widenings();
    const { features } = known(this.success.demands[root]);
    const reached = (): number =>
      widenings.findIndex((set) => overlaps(set, only(known(this.success.chosen[root]))));
    const upTo = (last: number): Demand => ({
      versions: widenings.slice(0, last + 1).reduce((all, set) => all | set, NONE),
      features,
    });
    for (let low = 0; low < reached();) {
      const middle = (low + reached() - 1) >> 1;
      if (!(await this.acceptOne(root, upTo(middle)))) low = middle + 1;
    }
    // Later roots must not push this one further away again.
    this.success = { ...this.success, demands: this.success.demands.with(root, upTo(reached())) };
  }

  private acceptOne(root: number, demand: Demand | undefined): Promise<boolean> {
    return this.accept(this.success.demands.with(root, demand));
  }

  private async accept(demands: Success["demands"]): Promise<boolean> {
    const result = await this.trials.run(demands);
    if ("core" in result) return false;
    this.success = result;
    return true;
  }
}

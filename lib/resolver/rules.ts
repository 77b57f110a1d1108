// Turns what versions and flags entail into incompatibilities, as the search reaches them.

import type { PackageTable } from "./package-table.ts";
import { getOrAdd, known } from "./collections.ts";
import { type Effect, effectsOf, featureFlag, type Flag } from "./features.ts";
import {
  type Fact,
  type Incompatibility,
  incompatibility,
  type Term,
  type Variable,
} from "./incompatibility.ts";
import type { Candidate, PackageId } from "./model.ts";
import type { VersionList } from "./version-list.ts";
import { ABSENT, NONE, ON, only, type VersionSet } from "./version-set.ts";

/** How far the effects of one package, or of one flag, have been stated. */
interface Progress {
  /** The first version that was tried. Most packages never get past it. */
  readonly first: number;
  /** For each version tried, its effects that still wait for a listing. */
  readonly unstated: Map<number, readonly Effect[]>;
  /** Once a second version is tried: by effect, all versions that have it, until it is stated. */
  versionsByEffect: Map<string, VersionSet> | undefined;
}

export class Rules {
  private readonly progress = new Map<Variable, Progress>();
  private readonly table: PackageTable;
  private readonly add: (incompatibility: Incompatibility) => void;

  constructor(table: PackageTable, add: (incompatibility: Incompatibility) => void) {
    this.table = table;
    this.add = add;
  }

  /**
   * States the effects of version `index` of `owner` (`trigger` is `owner` or one of its flags).
   * Adds to `awaited` the packages without whose listings some cannot be stated yet.
   */
  expand(owner: Variable, index: number, trigger: Variable, awaited: PackageId[]): void {
    const list = known(owner.list);
    const { flag } = trigger;
    const progress = getOrAdd(this.progress, trigger, () => ({
      first: index,
      unstated: new Map(),
      versionsByEffect: undefined,
    }));
    const effects = progress.unstated.get(index) ?? effectsOfChoice(list.at(index), flag);
    const versionsByEffect =
      index === progress.first
        ? undefined
        : (progress.versionsByEffect ??= groupByEffect(list, flag));
    const unstated: Effect[] = [];
    for (const effect of effects) {
      const versions = versionsByEffect ? versionsByEffect.get(keyOf(effect)) : only(index);
      if (versions === undefined) continue;
      if (effect.kind === "needs" && !this.table.request(effect.dependency)) {
        unstated.push(effect);
        awaited.push(effect.dependency.id);
        continue;
      }
      versionsByEffect?.delete(keyOf(effect));
      const when: Term[] = [{ variable: owner, states: versions }];
      if (flag) when.push({ variable: trigger, states: ON });
      this.add(this.ruleOf({ id: owner.id, versions, flag, effect }, when));
    }
    progress.unstated.set(index, unstated);
  }

  /**
   * The rule "if `when` holds, so does the fact's effect". A needed package's listing must
   * have arrived.
   */
  ruleOf(fact: Fact, when: Term[]): Incompatibility {
    const { id, effect } = fact;
    const { table } = this;
    if (effect.kind === "needs") {
      const variable = known(table.packages.get(effect.dependency.id));
      const admitted =
        effect.versions ?? known(variable.list).matching(effect.dependency.requirement);
      when.push({ variable, states: variable.everyState ^ admitted });
    } else if (effect.kind === "asks") {
      if (effect.guard) when.push({ variable: table.flag(known(id), effect.guard), states: ON });
      when.push({
        variable: table.flag(effect.dependency.id, featureFlag(effect.feature)),
        states: ABSENT,
      });
    } else if (effect.kind === "enables") {
      when.push({ variable: table.flag(known(id), effect.flag), states: ABSENT });
    }
    return incompatibility(when, fact);
  }
}

function effectsOfChoice(candidate: Candidate, flag: Flag | undefined): Effect[] {
  if (candidate.excluded === undefined) return effectsOf(candidate, flag);
  return flag ? [] : [{ kind: "excluded", reason: candidate.excluded }];
}

function groupByEffect(list: VersionList, flag: Flag | undefined): Map<string, VersionSet> {
  const versionsByEffect = new Map<string, VersionSet>();
  for (const [index, candidate] of list.candidates.entries()) {
    const version = only(index);
    for (const key of effectsOfChoice(candidate, flag).map(keyOf))
      versionsByEffect.set(key, (versionsByEffect.get(key) ?? NONE) | version);
  }
  return versionsByEffect;
}

function keyOf(effect: Effect): string {
  switch (effect.kind) {
    case "needs":
      return `needs\0${effect.dependency.id}\0${effect.dependency.requirement?.text ?? ""}`;
    case "asks":
      return `asks\0${effect.dependency.id}\0${effect.feature}\0${effect.guard ?? ""}`;
    case "enables":
      return `enables\0${effect.flag}`;
    case "excluded":
      return `excluded\0${effect.reason}`;
    default:
      return effect.kind;
  }
}

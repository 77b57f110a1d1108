// The ways in which one root can ask for less.

import { DEFAULT_FEATURE } from "../features.ts";
import type { Dependency } from "../model.ts";
import { parseRequirement } from "../requirement.ts";
import { isPrerelease, withoutBuild } from "../version.ts";
import type { VersionList } from "../version-list.ts";
import { indexes, newest, NONE, only, overlaps, span, type VersionSet } from "../version-set.ts";
import type { Change } from "./fix.ts";

/** Mildest first. Each allows all that those before it do, which is what lets the search skip ahead. */
export const KINDS = ["keep", "upgrade", "downgrade", "prerelease", "features", "remove"] as const;
export type Kind = (typeof KINDS)[number];

/** What a root asks for in one trial. */
export interface Demand {
  readonly versions: VersionSet;
  /** `default` is among them unless default features are off. */
  readonly features: readonly string[];
}

export interface Relaxation {
  readonly kind: Kind;
  /** `undefined` for a removal. */
  readonly demand: Demand | undefined;
}

export interface FixOptions {
  /** Default: every root may be removed. */
  readonly canRemove?: (root: Dependency) => boolean;
  /** Default: every feature that a root asks for may be dropped. */
  readonly canDrop?: (feature: string) => boolean;
}

export function kindOf({ from, to, move }: Change): Kind {
  if (to === undefined) return "remove";
  const keepsFeatures =
    to.features.length === from.features.length && to.defaultFeatures === from.defaultFeatures;
  return (keepsFeatures && move) || "features";
}

export class RelaxableRoot {
  readonly dependency: Dependency;
  /** Those that ask for less than the one before, starting with `keep`. An index here is a _level_. */
  readonly relaxations: Relaxation[];
  readonly features: readonly string[];
  private readonly list: VersionList;
  private readonly admitted: VersionSet;
  /** The versions above all that the requirement admits. */
  private readonly newer: VersionSet;

  constructor(dependency: Dependency, list: VersionList, options: FixOptions) {
    const { requirement, features, defaultFeatures } = dependency;
    this.dependency = dependency;
    this.list = list;
    this.features = [...new Set([...features, ...(defaultFeatures ? [DEFAULT_FEATURE] : [])])];
    this.admitted = list.matching(requirement);
    const firstNewer =
      this.admitted === NONE
        ? list.countBelow(requirement?.alternatives[0] ?? [])
        : newest(this.admitted) + 1;
    this.newer = span(firstNewer, list.candidates.length);
    this.relaxations = this.relaxationsUnder(options);
  }

  /** The sets to widen the requirement by, one after another, so that it moves the least. */
  widenings(): VersionSet[] {
    const { list, admitted, newer } = this;
    const others = list.all & ~admitted & ~list.excluded;
    const nearestFirst = (set: VersionSet): VersionSet[] =>
      [...indexes(set & newer), ...indexes(set & ~newer).reverse()].map(only);
    return [
      admitted,
      ...nearestFirst(others & ~list.prereleases),
      ...nearestFirst(others & list.prereleases),
    ];
  }

  /** The change that admits version `index` and asks only for `features`, unless none is needed. */
  changeTo(index: number, features: readonly string[]): Change | undefined {
    const { dependency: from, admitted, newer } = this;
    const stays = overlaps(admitted, only(index));
    if (stays && features.length === this.features.length) return undefined;
    const operator = /^\s*(>=|[=~])[^,|]*$/.exec(from.requirement?.text ?? "")?.[1] ?? "";
    const version = withoutBuild(this.list.at(index).version);
    const to = {
      ...from,
      requirement: stays ? from.requirement : parseRequirement(operator + version),
      features: from.features.filter((feature) => features.includes(feature)),
      defaultFeatures: from.defaultFeatures && features.includes(DEFAULT_FEATURE),
    };
    const direction = overlaps(newer, only(index)) ? "upgrade" : "downgrade";
    const move = isPrerelease(version) ? "prerelease" : direction;
    return { from, to, move: stays ? undefined : move };
  }

  private relaxationsUnder({ canRemove, canDrop }: FixOptions): Relaxation[] {
    const { list, features } = this;
    const usable = list.all & ~list.excluded;
    const releases = usable & ~list.prereleases;
    let versions = this.admitted;
    const found: Relaxation[] = [{ kind: "keep", demand: { versions, features } }];
    for (const [kind, added] of [
      ["upgrade", releases & this.newer],
      ["downgrade", releases],
      ["prerelease", usable],
    ] as const) {
      if ((versions | added) === versions) continue;
      versions |= added;
      found.push({ kind, demand: { versions, features } });
    }
    const kept = features.filter((feature) => canDrop?.(feature) === false);
    if (kept.length < features.length)
      found.push({ kind: "features", demand: { versions, features: kept } });
    if (canRemove?.(this.dependency) !== false) found.push({ kind: "remove", demand: undefined });
    return found;
  }
}

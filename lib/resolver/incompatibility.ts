// The solver's vocabulary. docs/reference/resolver.md says how it fits together.

import type { Effect, Flag } from "./features.ts";
import type { PackageId } from "./model.ts";
import type { VersionList } from "./version-list.ts";
import { ABSENT, NONE, type VersionSet } from "./version-set.ts";

/** A package, or one flag of a package. */
export interface Variable {
  readonly id: PackageId;
  readonly flag: Flag | undefined;
  /** A package's versions; a flag has none. */
  readonly list: VersionList | undefined;
  readonly everyState: VersionSet;
  readonly incompatibilities: Incompatibility[];
  /** The states that are still possible, and the assignment that last narrowed them. */
  states: VersionSet;
  latest: Assignment | undefined;
  /** The index of the version that was decided on. */
  chosen: number | undefined;
}

/** "`variable` is in one of `states`". */
export interface Term {
  readonly variable: Variable;
  readonly states: VersionSet;
}

/** Something that the listings or the roots say. */
export interface Fact {
  /** The package that it is about; `undefined` for the roots. */
  readonly id: PackageId | undefined;
  readonly versions: VersionSet;
  /** The flag that has this effect, if the versions alone do not. */
  readonly flag: Flag | undefined;
  readonly effect: Effect;
}

/** Terms that cannot all hold. With no terms, there is no solution. */
export interface Incompatibility {
  readonly terms: readonly Term[];
  readonly origin: Fact | readonly [Incompatibility, Incompatibility];
  /** While this assignment stands, one of the terms is false and there is nothing to check. */
  settledBy: Assignment | undefined;
}

export interface Assignment {
  readonly variable: Variable;
  /** What remains possible after it. */
  readonly states: VersionSet;
  readonly previous: Assignment | undefined;
  /** `undefined` for a decision. */
  readonly cause: Incompatibility | undefined;
  readonly level: number;
  readonly position: number;
  undone: boolean;
}

export function newVariable(
  id: PackageId,
  flag: Flag | undefined,
  list: VersionList | undefined,
  versions: VersionSet,
): Variable {
  const everyState = versions | ABSENT;
  return {
    id,
    flag,
    list,
    everyState,
    incompatibilities: [],
    states: everyState,
    latest: undefined,
    chosen: undefined,
  };
}

/** Joins terms about one variable, and drops those that always hold. */
export function incompatibility(
  terms: readonly Term[],
  origin: Incompatibility["origin"],
): Incompatibility {
  const joined: Term[] = [];
  for (const term of terms) {
    const { variable, states } = term;
    if (states === variable.everyState) continue;
    const index = joined.findIndex((other) => other.variable === variable);
    if (index < 0) joined.push(term);
    else joined[index] = { variable, states: states & (joined[index]?.states ?? NONE) };
  }
  return { terms: joined, origin, settledBy: undefined };
}

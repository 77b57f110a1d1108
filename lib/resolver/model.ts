// What the solver is given and what it returns.

import type { Requirement } from "./requirement.ts";

/** Opaque to the solver: equal ids are one package, and a solution has one version of each. */
export type PackageId = string;

export interface Dependency {
  /** As the dependent spells it; its feature table and explanations use this. */
  readonly name: string;
  readonly id: PackageId;
  /** `undefined` admits every version, pre-releases too: a path or git source with no `version`. */
  readonly requirement: Requirement | undefined;
  readonly optional: boolean;
  readonly features: readonly string[];
  readonly defaultFeatures: boolean;
}

export interface Candidate {
  readonly version: string;
  /** May name a package more than once; each entry applies. Read only when the solver needs it. */
  readonly dependencies: readonly Dependency[];
  readonly features: ReadonlyMap<string, readonly string[]>;
  /** Why this version may not be chosen, to follow its name: "is yanked". */
  readonly excluded?: string | undefined;
}

export interface Listing {
  readonly name: string;
  /** In any order. */
  readonly candidates: readonly Candidate[];
  /** A version to keep wherever it still fits. */
  readonly preferred?: string | undefined;
  /** Which version to try first when none is kept. The default is the newest. */
  readonly prefer?: "newest" | "oldest" | undefined;
  /** The user's own cog: explanations start from it and leave out its version. */
  readonly own?: boolean | undefined;
}

/**
 * Returns `undefined` for a package that does not exist. Called once per package, as soon as a
 * dependency on it is enabled, so that requests overlap.
 */
export type Provider = (
  dependency: Dependency,
) => Listing | undefined | Promise<Listing | undefined>;

export interface Selection {
  readonly name: string;
  readonly version: string;
  /** Enabled features, sorted. */
  readonly features: readonly string[];
  /** The candidate's dependencies that are enabled. */
  readonly dependencies: readonly Dependency[];
}

export type Solution = ReadonlyMap<PackageId, Selection>;

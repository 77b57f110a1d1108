import type { Context } from "./context.ts";
import type { CogError } from "../base/errors/index.ts";
import type { LockedCog, Pin } from "../formats/lockfile/index.ts";
import type { DependencyKind, VerificationLevel } from "../formats/manifest/index.ts";
import type { Origin } from "../formats/origin.ts";
import type { LocalCog } from "../project/index.ts";
import type { Candidate as SolverCandidate, Dependency } from "../resolver/index.ts";
import type { Staging } from "../store/index.ts";
import type { ReleaseAge } from "./trust/index.ts";
import type { Downloads, WantedArchive } from "./downloads.ts";
import type { Requests } from "./requests.ts";

/** A dependency whose origin is settled. */
export interface Request extends Dependency {
  readonly origin: Origin;
  readonly kind: DependencyKind;
  /** The least that it and its dependencies must claim. It counts in the user's own manifests. */
  readonly requiredVerification?: VerificationLevel | undefined;
  /** The name of the cog that declares it. */
  readonly askedBy: string;
}

/** One version that an origin has. */
export interface Candidate extends SolverCandidate {
  readonly name: string;
  readonly origin: Origin;
  readonly dependencies: readonly Request[];
  readonly verification: VerificationLevel;
  /** What the lock records. Throws if this contradicts the lock, or its signer had no right to sign. */
  pin(): Pin;
  /** What `pin` would throw, asked without a word to the user. */
  readonly refusal?: (() => CogError | undefined) | undefined;
  /** Verifies and stages the cog, unless the store has it. Absent where there is nothing left to fetch. */
  readonly fetch?: (() => Promise<void>) | undefined;
  /** Of a registry's release. */
  readonly archive?: WantedArchive;
  /** Of a cog in a folder. */
  readonly local?: LocalCog;
  /** Where its files are, once fetched and committed. */
  readonly folder: string;
}

export interface Query<From extends Origin> {
  readonly request: Request;
  readonly origin: From;
  /** The lock's entries for this name and origin: one, or after a merge two. */
  readonly pins: readonly LockedCog[];
  /**
   * `pinned`: only what `pins` names, from the store where possible. `seen`: the same, or else from the
   * index as this machine last saw it. `any`: also the rest, to choose from where a pin no longer fits.
   * `newest`: the user asked to move on from the pins.
   */
  readonly scope: "pinned" | "seen" | "any" | "newest";
}

/** What every source works with. */
export interface SourceTools {
  readonly context: Context;
  readonly staging: Staging;
  readonly downloads: Downloads;
  readonly requests: Requests;
  readonly age: ReleaseAge;
}

/** `undefined` for a cog that does not exist. */
export type Candidates = readonly Candidate[] | undefined;

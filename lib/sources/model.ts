import type { LockedCog, Pin } from "../formats/lockfile/index.ts";
import type { DependencyKind, VerificationLevel } from "../formats/manifest/index.ts";
import type { History } from "../formats/history/index.ts";
import type { Origin, OriginOf } from "../formats/origin.ts";
import type { ReleaseFacts } from "../formats/protocol/index.ts";
import type { LocalCog } from "../project/index.ts";
import type { Candidate as SolverCandidate, Dependency } from "../resolver/index.ts";
import type { Staging } from "../store/index.ts";
import type { Context } from "./context.ts";
import type { Requests } from "./requests.ts";
import type { ReleaseAge } from "./trust/index.ts";

/** A dependency whose origin is settled. */
export interface Request extends Dependency {
  readonly origin: Origin;
  /** The `rev` that was written, where `origin` has another spelling of it. */
  readonly commitPrefix?: string | undefined;
  readonly kind: DependencyKind;
  /** The least that it and its dependencies must claim. It counts in the user's own manifests. */
  readonly requiredVerification?: VerificationLevel | undefined;
  /** The name of the cog that declares it. */
  readonly askedBy: string;
}

/** One version that an origin has. It is plain data: `Catalog` admits and fetches it. */
export interface Candidate
  extends
    SolverCandidate,
    Pick<Pin, "name" | "origin" | "commit" | "checksum" | "content" | "signer"> {
  readonly dependencies: readonly Request[];
  readonly verification: VerificationLevel;
  /** Where its files are, once fetched and committed. */
  readonly folder: string;
  /** Set for a cog in a local folder. */
  readonly local?: LocalCog;
  /** Set for a registry's release. */
  readonly archive?: ReleaseFacts;
  /** Set for a git or IPFS cog that was not taken from the store. */
  readonly loadedFrom?: "source" | "vendor folder";
  /** The addresses of the submodules that were read to load a git cog. */
  readonly submodules?: readonly string[] | undefined;
}

export interface RegistryCandidate extends Candidate {
  readonly origin: OriginOf<"registry">;
  readonly archive: ReleaseFacts;
  readonly query: Query<OriginOf<"registry">>;
}

/** `undefined` for a cog that does not exist. */
export type Candidates = readonly Candidate[] | undefined;

/** `pinned`: only what the lock pins. `any`: every version. `newest`: the same, and the user asked to leave the pins. */
export type Scope = "pinned" | "any" | "newest";

export interface Query<From extends Origin> {
  readonly request: Request;
  readonly origin: From;
  /** The lock's entries for this name and origin: one, or after a merge two. */
  readonly pins: readonly LockedCog[];
  readonly scope: Scope;
  /** A version that the user named, and so may have although it is yanked. */
  readonly precise?: string | undefined;
}

/** The project's vendor folder, whose archives are staged already. */
export interface Vendored {
  has(pin: Pin): boolean;
  /** The key history that the lock pins for a registry's cog. */
  historyOf(pin: Pin): History | undefined;
}

/** What every source works with. */
export interface SourceTools {
  readonly context: Context;
  readonly staging: Staging;
  readonly vendored: Vendored | undefined;
  readonly requests: Requests;
  readonly age: ReleaseAge;
}

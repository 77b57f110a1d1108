import type { HistoryEntry } from "../../lib/formats/history/index.ts";
import type { CogInfo } from "../../lib/formats/manifest/index.ts";
import type { NameKey } from "../../lib/formats/names.ts";
import type {
  Attestation,
  CogChange,
  CogIndex,
  Release,
  ReleaseDetails,
  ReleaseFacts,
  SearchPage,
  TokenInfo,
  Yank,
} from "../../lib/formats/protocol/index.ts";
import type { Digest } from "../../lib/formats/signing/index.ts";
import type { Advisories } from "./advisories.ts";
import type { Downloads } from "./downloads.ts";
import type { Listings, ReleaseDocs } from "./listings.ts";
import type { TransparencyLog } from "./log.ts";
import type { Moderation } from "./moderation.ts";
import type { Tokens } from "./tokens.ts";
import type { BlobClaims, Maintenance } from "./maintenance.ts";
import type { Mirrored, Pins } from "./distribution.ts";

/** Who holds a token, and what that token may do. */
export interface Caller {
  readonly name: string;
  /** Only a token from the operator may enrol an account's first key. */
  readonly mayEnrol: boolean;
  readonly tokenHash: string;
  readonly token: TokenInfo;
  readonly disabled: boolean;
}

export interface NewRelease {
  readonly cog: CogInfo;
  readonly facts: ReleaseFacts;
  /** Gzip of `formatApi`. */
  readonly api: Uint8Array;
  readonly docs: ReleaseDocs;
  /** The version that its API was checked against. */
  readonly baseline: string | undefined;
  readonly publisher: string;
  /** The first entry of the cog's history, if this release creates the cog. */
  readonly creation: HistoryEntry | undefined;
  /** The length of each history that authorised the release, by subject. */
  readonly authorisedBy: ReadonlyMap<string, number>;
}

export interface KeyChange {
  readonly actor: string;
  /** The length of the history of each account that the change relies on, the actor's included. */
  readonly accounts: ReadonlyMap<string, number>;
  /** For the actor's own history. If there are any, `cogs` holds every cog that the actor owns. */
  readonly entries: readonly HistoryEntry[];
  readonly cogs: readonly CogChange[];
  /** The token hash of the pending reset that the change completes. */
  readonly resetBy?: string | undefined;
}

export interface YankChange extends Yank {
  readonly name: string;
  readonly version: string;
  readonly actor: string;
}

export interface DeprecationChange {
  readonly name: string;
  /** Without it, the cog itself is meant, and its releases lose their own messages. */
  readonly releases?: { readonly range: string; readonly versions: readonly string[] } | undefined;
  /** Null undoes a deprecation. */
  readonly message: string | null;
  readonly actor: string;
}

export interface Search {
  /** At least one, from `wordsOf`. A cog matches if each of them starts one of its words. */
  readonly words: readonly string[];
  /** The key of the name that ranks first. */
  readonly exactName: string;
  readonly offset: number;
  readonly limit: number;
}

export type Matches = Pick<SearchPage, "total" | "cogs">;

/** `outdated`: another writer created the cog, added a closer baseline or changed one of the histories first. */
export type CommitOutcome = "committed" | "version-exists" | "outdated";

/**
 * Everything but the archives. Names may come in any spelling. Each write is one durable
 * transaction that includes its audit row and its leaves of the log; one that loses a race says so and changes nothing.
 */
export interface Metadata {
  /** `false` if the name is taken. */
  addUser(name: string, tokenHash: string, admin?: boolean): Promise<boolean>;
  hasUsers(): Promise<boolean>;
  findCaller(tokenHash: string): Promise<Caller | undefined>;

  /** The name as the operator spelled it. */
  userName(name: string): Promise<string | undefined>;
  /** `false` if nothing changed. */
  setAttested(attestation: Attestation, attested: boolean, actor?: string | null): Promise<boolean>;

  history(subject: string): Promise<HistoryEntry[]>;
  /** `false` if a history, a cog's releases or the actor's cogs are no longer as the change saw them. */
  changeKeys(change: KeyChange): Promise<boolean>;
  ownedCogs(user: string): Promise<string[]>;
  /** Replaces all the user's tokens with this one, and stops their keys. */
  startReset(user: string, tokenHash: string, actor?: string | null): Promise<void>;
  /** The hash of the token that may complete it. */
  pendingReset(user: string): Promise<string | undefined>;

  /** The name as its first publisher spelled it. */
  cogName(name: string): Promise<string | undefined>;
  /** A bounded number of names that start or end most like `name`. */
  namesAround(name: string): Promise<string[]>;
  /** The index entries of those cogs that exist. */
  indexes(names: readonly NameKey[]): Promise<Map<NameKey, CogIndex>>;
  /** In no particular order. */
  releases(name: string): Promise<Release[]>;
  details(name: string, version: string): Promise<ReleaseDetails | undefined>;
  search(search: Search): Promise<Matches>;
  unyankedVersions(name: string): Promise<string[]>;
  /** Build metadata is ignored. */
  hasVersion(name: string, version: string): Promise<boolean>;
  /** The sizes, for those checksums that a committed release has. */
  archiveSizes(checksums: readonly Digest[]): Promise<Map<Digest, number>>;
  /** The revisions of those cogs that exist. Whatever changes a cog's index entry raises its revision. */
  revisions(names: readonly NameKey[]): Promise<Map<NameKey, number>>;
  /** As `NewRelease.api`. */
  releaseApi(name: string, version: string): Promise<Uint8Array | undefined>;
  addRelease(release: NewRelease): Promise<CommitOutcome>;
  /** `false` if there is no such release. */
  setYank(change: YankChange): Promise<boolean>;
  setDeprecation(change: DeprecationChange): Promise<void>;

  readonly advisories: Advisories;
  readonly downloads: Downloads;
  readonly listings: Listings;
  readonly moderation: Moderation;
  readonly tokens: Tokens;
  readonly mirrored: Mirrored;
  readonly maintenance: Maintenance;
  readonly blobClaims: BlobClaims;
  readonly pins: Pins;
  readonly log: TransparencyLog;
  /** The keys of all local cogs. */
  cogKeys(): Promise<string[]>;

  /** Rejects unless the database responds. */
  ping(): Promise<void>;
  close(): Promise<void>;
}

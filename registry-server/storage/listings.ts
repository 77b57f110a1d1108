import type { Matches } from "./metadata.ts";

export interface Slice {
  readonly offset: number;
  readonly limit: number;
}

/** `dependency` is matched against each cog's listed version, `owner` against its present owners. */
export interface CogFilter {
  readonly dependency?: string;
  readonly owner?: string;
}

export interface RecentRelease {
  readonly name: string;
  readonly version: string;
  readonly description: string | null;
  readonly deprecated: string | null;
  readonly time: string;
}

/** What a page needs of an archive, kept so that a view need not unpack it. */
export interface ReleaseDocs {
  readonly readmePath: string | null;
  /** Null also for one that is past the limit. */
  readonly readme: Uint8Array | null;
  /** The first page of `docs/html`, relative to that folder. */
  readonly htmlStart: string | null;
  readonly htmlBytes: number;
}

/** What only the web pages ask. Descriptions may be cut short. */
export interface Listings {
  /** By name, without those that have no version that is not yanked. */
  cogs(filter: CogFilter, slice: Slice): Promise<Matches>;
  /** Newest first, without the yanked. */
  recent(limit: number, publisher?: string): Promise<RecentRelease[]>;
  identities(user: string): Promise<string[]>;
  /** `undefined` for a release that is older than this record of it. */
  docs(name: string, version: string): Promise<ReleaseDocs | undefined>;
}

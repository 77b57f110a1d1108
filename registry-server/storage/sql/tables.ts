import type { Generated, Kysely } from "kysely";
import type { Subject } from "../../../lib/formats/log/index.ts";

// Keys are natural (a name's one spelling, a hash), times are ISO 8601 text and flags are 0 or 1,
// so that the same statements run on SQLite and PostgreSQL.
export interface Tables {
  schema_migrations: { version: number };
  users: { name_key: string; name: string; is_admin: number; disabled: number; created_at: string };
  /** `info` is JSON of `TokenInfo`. */
  tokens: {
    hash: string;
    id: string;
    info: string;
    user_key: string;
    may_enrol: number;
    created_at: string;
  };
  /** `entry` is JSON. */
  history_entries: { subject: string; seq: number; entry: string };
  /** `revision` rises with every change to the cog's index. */
  cogs: {
    name_key: string;
    reversed_key: string;
    name: string;
    revision: number;
    /** The `version_key` that search shows; null if all are yanked. */
    listed_version: string | null;
    /** The owners' message, for every release whose own `deprecated` is null. */
    deprecated: string | null;
  };
  /** Present and past owners, as the cog's history has them. */
  cog_owners: { cog_key: string; user_key: string; is_current: number };
  /** Accounts whose keys are stopped until the holder of this token names a new one. */
  key_resets: { user_key: string; token_hash: string };
  /** What the operator attests of a user. */
  identities: { user_key: string; identity: string };
  releases: {
    cog_key: string;
    /** The version without build metadata. */
    version_key: string;
    checksum: string;
    size: number;
    /** JSON of `ReleaseFacts`. */
    facts: string;
    publisher_key: string;
    published_at: string;
    yanked: number;
    yank_reason: string | null;
    deprecated: string | null;
  };
  /** Apart from `releases`, so that an index read never loads it. `keywords` is JSON. */
  release_details: {
    cog_key: string;
    version_key: string;
    description: string | null;
    keywords: string;
    license: string | null;
    repository: string | null;
    homepage: string | null;
  };
  /** `id_key` is the id in lower case, and `document` is OSV JSON. */
  advisories: {
    id_key: string;
    document: string;
    revision: number;
    by_operator: number;
    author_key: string | null;
    size: number;
  };
  /** `api` is gzip of `formatApi`, read from the release's sources. */
  release_apis: { cog_key: string; version_key: string; api: Uint8Array };
  /** As `ReleaseDocs`. */
  release_docs: {
    cog_key: string;
    version_key: string;
    html_start: string | null;
    html_bytes: number;
    readme_path: string | null;
    readme: Uint8Array | null;
  };
  /** What each cog's listed version needs from this registry. */
  dependents: { dependency_key: string; cog_key: string };
  /** `body` is null if the upstream answered 404. */
  upstream_replies: { key: string; body: string | null; etag: string | null; checked_at: string };
  /** The upstream's archives, each of which is stored when it is first asked for. */
  upstream_blobs: {
    checksum: string;
    size: number;
    is_stored: number;
    claimed_at: Generated<string>;
  };
  /** `archive` is a release's checksum. */
  ipfs_pins: { archive: string; cid: string };
  /** How often each archive was fetched. */
  downloads: { checksum: string; total: number };
  /** What `termsOf` makes of each cog's listed version. */
  search_terms: { term: string; cog_key: string; weight: number };
  /** Who is storing or removing a blob. */
  blob_claims: { checksum: string; is_removal: number; expires_at: string };
  /** Releases that the operator removed. */
  takedowns: { cog_key: string; version_key: string; checksum: string; reason: string };
  /** `source` is `OWN_LOG` or an upstream's address. `keys` is JSON of `LogKeys`, or empty. */
  log_heads: { source: string; size: number; keys: string; secret: string | null };
  /** The registry's own leaves, counted from 0. */
  log_leaves: { position: number; subject: Subject; leaf: string };
  /** `log` is `OWN_LOG` or the id of an upstream's. A tile's row grows until it is full. */
  log_tiles: { log: string; level: number; position: number; bytes: Uint8Array };
  /** `actor` is null for the operator. */
  audit_log: {
    id: string;
    at: string;
    actor: string | null;
    action: string;
    subject: string;
    detail: string;
  };
}

export type Database = Kysely<Tables>;

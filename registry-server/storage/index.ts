// Where the registry keeps things. The domain sees only these interfaces.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { CogError, messageOf } from "../../lib/base/errors/index.ts";
import { handOver, makeFolder } from "../../lib/base/files/index.ts";
import { Outgoing } from "../outgoing/index.ts";
import type { Blobs } from "./blobs.ts";
import { claimedBlobs } from "./claimed-blobs.ts";
import type { Upstream } from "./distribution.ts";
import { folderBlobs } from "./folder-blobs.ts";
import type { Metadata } from "./metadata.ts";
import { sqlMetadata } from "./sql/metadata.ts";
import { openSqlite } from "./sql/sqlite.ts";
import type { Database } from "./sql/tables.ts";
import { Uploads } from "./uploads.ts";

export type { StoredAdvisory } from "./advisories.ts";
export type { Blobs, ByteRange } from "./blobs.ts";
export type { Downloads } from "./downloads.ts";
export type { RecentRelease, ReleaseDocs, Slice } from "./listings.ts";
export type { Caller, Matches, KeyChange, Metadata, NewRelease, YankChange } from "./metadata.ts";
export {
  ADVISORIES_KEY,
  type Archive,
  type Mirrored,
  mirroredEntry,
  type Upstream,
  type UpstreamReply,
} from "./distribution.ts";
export { type LogHead, OWN_LOG, storedTile, tileReader, type TransparencyLog } from "./log.ts";
export type { Takedown } from "./moderation.ts";
export { asOutage, unavailable } from "./outage.ts";
export { latestAmong } from "./latest.ts";
export { wordsOf } from "./terms.ts";
export { type ReferencedBlob, type Row, STORING_MS, type Table } from "./maintenance.ts";
export { STALE_UPLOAD_MS } from "./uploads.ts";

const SQLITE_FILE = "registry.sqlite";

export interface StorageOptions {
  /** The data folder, made for its owner alone if it is missing. Needed unless both URLs are given. */
  readonly data?: string | undefined;
  /** `postgres://...`, in place of SQLite in the data folder. */
  readonly database?: string | undefined;
  /** `s3://bucket/prefix`, in place of archives in the data folder. */
  readonly blobs?: string | undefined;
}

export interface Storage {
  readonly metadata: Metadata;
  readonly blobs: Blobs;
  readonly uploads: Uploads;
  /** Only in a pull-through mirror. */
  readonly upstream?: Upstream;
  close(): Promise<void>;
}

export async function openStorage(
  options: StorageOptions,
  outgoing: Outgoing = new Outgoing(),
): Promise<Storage> {
  const { data } = options;
  try {
    if (data !== undefined) makeFolder(data, 0o700);
    const blobs = await openBlobs(options, outgoing);
    const metadata = sqlMetadata(await openDatabase(options));
    if (data !== undefined)
      for (const ending of ["", "-wal", "-shm"]) handOver(join(data, SQLITE_FILE + ending));
    const uploads = new Uploads(data === undefined ? undefined : join(data, "uploads"));
    const close = async (): Promise<void> => {
      await metadata.close();
      await uploads.close();
    };
    return { metadata, blobs: claimedBlobs(blobs, metadata.blobClaims), uploads, close };
  } catch (error) {
    if (error instanceof CogError) throw error;
    const place = options.database === undefined ? ` in ${data}` : "";
    throw new CogError("unusable-data", `cannot open the registry's data${place}`, {
      causes: [messageOf(error)],
      hint: "name a registry's data, or a new folder or empty database that you can write to",
    });
  }
}

/** Whether `openStorage` would make a new SQLite database. */
export function lacksDatabase({ data, database }: StorageOptions): boolean {
  return database === undefined && !existsSync(inData(data, SQLITE_FILE));
}

// The clients of PostgreSQL and S3 load only where they are used.
async function openDatabase({ data, database }: StorageOptions): Promise<Database> {
  if (database === undefined) return openSqlite(inData(data, SQLITE_FILE));
  return (await import("./sql/postgres.ts")).openPostgres(database);
}

async function openBlobs({ data, blobs }: StorageOptions, outgoing: Outgoing): Promise<Blobs> {
  if (blobs === undefined) return folderBlobs(inData(data, "blobs"));
  return (await import("./s3/blobs.ts")).openS3(blobs, process.env, outgoing);
}

function inData(data: string | undefined, name: string): string {
  if (data !== undefined) return join(data, name);
  throw new CogError("invalid-storage", "the registry has nowhere to keep its data", {
    hint: "give `--data`, or both `--database` and `--blobs`",
  });
}

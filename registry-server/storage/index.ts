// Where the registry keeps things. The domain sees only these interfaces.

import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { CogError, messageOf } from "../../lib/errors/index.ts";
import type { Blobs } from "./blobs.ts";
import type { Upstream } from "./distribution.ts";
import { folderBlobs } from "./folder-blobs.ts";
import type { Metadata } from "./metadata.ts";
import { sqlMetadata } from "./sql/metadata.ts";
import { openSqlite } from "./sql/sqlite.ts";
import { Uploads } from "./uploads.ts";

export type { StoredAdvisory } from "./advisories.ts";
export type { Blobs, ByteRange, StoredBlob } from "./blobs.ts";
export type { Caller, KeyChange, Metadata, NewRelease, YankChange } from "./metadata.ts";
export { ADVISORIES_KEY, type Archive, type Mirrored, type Upstream } from "./distribution.ts";
export type { Takedown } from "./moderation.ts";
export { wordsOf } from "./terms.ts";
export { STALE_UPLOAD_MS } from "./uploads.ts";

export interface StorageOptions {
  /** The data folder, which is made if it is missing. Needed unless both URLs are given. */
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

export async function openStorage({ data, database, blobs }: StorageOptions): Promise<Storage> {
  if (data === undefined || database !== undefined || blobs !== undefined)
    throw new CogError("invalid-storage", "only a data folder is supported");
  try {
    mkdirSync(data, { recursive: true });
    const metadata = sqlMetadata(await openSqlite(join(data, "registry.sqlite")));
    return {
      metadata,
      close: () => metadata.close(),
      blobs: folderBlobs(join(data, "blobs")),
      uploads: new Uploads(join(data, "uploads")),
    };
  } catch (error) {
    if (error instanceof CogError) throw error;
    throw new CogError("unusable-data", `cannot open the registry's data in ${data}`, {
      causes: [messageOf(error)],
      hint: "name a registry's data folder, or a new folder that you can write to",
    });
  }
}

// The reads that installs make, batched and cached.

import { LRUCache } from "lru-cache";
import { type Digest, digestOf } from "../../lib/formats/signing/index.ts";
import type { Archive, Storage } from "../storage/index.ts";
import { batchLoader } from "./batch-loader.ts";
import { Indexes } from "./indexes.ts";

export { batchLoader } from "./batch-loader.ts";
export type { ServedIndex } from "./indexes.ts";
export { type Served, servedAs, servedFromUpstream } from "./served.ts";

const CACHED_ARCHIVE_BYTES = 16 * 1024 * 1024;

export interface Reads {
  readonly indexes: Indexes;
  /** The sizes of those archives that belong to a committed release. */
  readonly sizes: (checksums: readonly Digest[]) => Promise<ReadonlyMap<Digest, number>>;
  /** The caller must check that the archive may be served. */
  readonly smallArchive: (archive: Archive) => Promise<Buffer>;
}

export function openReads({ metadata, blobs }: Storage): Reads {
  const archives = new LRUCache<Digest, Buffer>({
    maxSize: CACHED_ARCHIVE_BYTES,
    // A small buffer can be a view of a larger one, which it keeps alive.
    sizeCalculation: ({ buffer }) => buffer.byteLength,
  });
  const load = async ({ checksum, size }: Archive): Promise<Buffer> => {
    const bytes = await blobs.readSmall(checksum, size);
    // A damaged archive is not cached, so that putting the right file back is enough.
    if (digestOf(bytes) === checksum) archives.set(checksum, bytes);
    return bytes;
  };
  return {
    indexes: new Indexes(metadata),
    sizes: batchLoader((checksums) => metadata.archiveSizes(checksums)),
    smallArchive: async (archive) => archives.get(archive.checksum) ?? load(archive),
  };
}

// What installs read, at the pace that they read it.

import { type Digest, digestOf } from "../../lib/formats/signing/index.ts";
import type { Archive, Storage } from "../storage/index.ts";
import { Indexes } from "./indexes.ts";
import { Kept } from "./kept.ts";
import { together } from "./together.ts";

export { etagOf, type ServedIndex } from "./indexes.ts";

const KEPT_ARCHIVE_BYTES = 16 * 1024 * 1024;

export interface Reads {
  readonly indexes: Indexes;
  /** Of the archives that committed releases have. */
  readonly sizes: (checksums: readonly Digest[]) => Promise<ReadonlyMap<Digest, number>>;
  /** Whether it may be served is the caller's question. */
  readonly smallArchive: (archive: Archive) => Promise<Buffer>;
}

export function openReads({ metadata, blobs }: Storage): Reads {
  const archives = new Kept<Digest, Buffer>(KEPT_ARCHIVE_BYTES);
  const load = async ({ checksum, size }: Archive): Promise<Buffer> => {
    const bytes = await blobs.readSmall(checksum, size);
    // A damaged one is not kept, so that putting the right file back is enough.
    if (digestOf(bytes) === checksum)
      archives.set(checksum, bytes, Math.max(size, bytes.buffer.byteLength));
    return bytes;
  };
  return {
    indexes: new Indexes(metadata),
    sizes: together((checksums) => metadata.archiveSizes(checksums)),
    smallArchive: async (archive) => archives.get(archive.checksum) ?? load(archive),
  };
}

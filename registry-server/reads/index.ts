// What installs read, at the pace that they read it.

import type { Digest } from "../../lib/signing/index.ts";
import type { Metadata } from "../storage/index.ts";
import { Indexes } from "./indexes.ts";
import { together } from "./together.ts";

export { etagOf, type ServedIndex } from "./indexes.ts";

export interface Reads {
  readonly indexes: Indexes;
  /** Of the archives that committed releases have. */
  readonly sizes: (checksums: readonly Digest[]) => Promise<ReadonlyMap<Digest, number>>;
}

export function openReads(metadata: Metadata): Reads {
  return {
    indexes: new Indexes(metadata),
    sizes: together((checksums) => metadata.archiveSizes(checksums)),
  };
}

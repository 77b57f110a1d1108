import type { Readable } from "node:stream";
import type { Digest } from "../../lib/signing/index.ts";

/** Both ends are included, as in HTTP. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** Archives under their checksum. */
export interface Blobs {
  /** Durable once it resolves. `file` holds the verified bytes, and may be moved away. */
  put(checksum: Digest, file: string): Promise<void>;
  /** Rejects, before any byte is read, if the blob is missing. */
  read(checksum: Digest, range: ByteRange): Promise<Readable>;
}

import type { Readable } from "node:stream";
import type { Digest } from "../../lib/formats/signing/index.ts";

/** Both ends are included, as in HTTP. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

export interface StoredBlob {
  readonly checksum: Digest;
  readonly size: number;
  /** When it was last put, by the store's clock, which may drop fractions of a second. */
  readonly modified: Date;
}

/** Archives under their checksum. */
export interface Blobs {
  /**
   * Durable once it resolves. `file`, from `Uploads`, holds the verified bytes and may be moved
   * away. Putting a blob again refreshes `modified`.
   */
  put(checksum: Digest, file: string): Promise<void>;
  /** Rejects, before any byte is read, if the blob is missing. */
  read(checksum: Digest, range: ByteRange): Promise<Readable>;
  /** All of a blob in one piece, which costs far less than a stream. Rejects unless it has `size` bytes. */
  readSmall(checksum: Digest, size: number): Promise<Buffer>;
  /** `undefined` if the blob is missing. */
  size(checksum: Digest): Promise<number | undefined>;
  /** In no particular order. Whatever is not a blob is skipped. */
  list(): AsyncIterable<StoredBlob>;
  /** Succeeds if the blob is missing. */
  remove(checksum: Digest): Promise<void>;
}

export function checkWhole(bytes: Buffer, checksum: Digest, size: number): Buffer {
  if (bytes.length === size) return bytes;
  throw new Error(`the blob ${checksum} has ${bytes.length} bytes instead of ${size}`);
}

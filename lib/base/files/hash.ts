import { createHash } from "node:crypto";
import { closeSync, fstatSync, readSync } from "node:fs";
import { openWithoutBlocking, PIECE_BYTES } from "./read.ts";

/** One buffer for all files, since a build hashes hundreds of small ones. */
let buffer: Buffer | undefined;

/** `sha256` is in hex. A device or a pipe has no size, so nothing of it is read. */
export function hashFile(file: string): { size: number; sha256: string } {
  const hash = createHash("sha256");
  const handle = openWithoutBlocking(file);
  try {
    const end = fstatSync(handle).size;
    let size = 0;
    buffer ??= Buffer.allocUnsafe(PIECE_BYTES);
    for (let length; size < end && (length = readSync(handle, buffer)) > 0; size += length)
      hash.update(buffer.subarray(0, length));
    return { size, sha256: hash.digest("hex") };
  } finally {
    closeSync(handle);
  }
}

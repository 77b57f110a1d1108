import { createHash } from "node:crypto";
import { CogError } from "../../lib/base/errors/index.ts";
import { toDigest } from "../../lib/formats/signing/index.ts";
import type { Archive } from "../storage/index.ts";

/** Passes the bytes on, and throws before it ends unless they are the archive's. */
export async function* verified(
  bytes: AsyncIterable<Uint8Array>,
  { checksum, size }: Archive,
): AsyncIterable<Uint8Array> {
  const hash = createHash("sha256");
  let seen = 0;
  for await (const chunk of bytes) {
    hash.update(chunk);
    if ((seen += chunk.length) > size) break;
    yield chunk;
  }
  if (seen !== size || toDigest(hash.digest("hex")) !== checksum)
    throw new CogError("checksum-mismatch", `the archive ${checksum} has other bytes`);
}

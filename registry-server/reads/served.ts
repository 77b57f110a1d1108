import type { Proof } from "../../lib/formats/log/index.ts";
import { type Digest, digestHex, digestOf } from "../../lib/formats/signing/index.ts";
import { mirroredEntry } from "../storage/index.ts";

/** An index entry or the list of advisories, without this registry's proof. */
export interface Served {
  readonly body: string;
  readonly digest: Digest;
  readonly etag: string;
  /** Those that the upstream sent with a mirrored entry. */
  readonly proofs: readonly Proof[];
}

export function servedAs(body: string, proofs: readonly Proof[] = []): Served {
  const digest = digestOf(body);
  // Short, since a batch request lists one for each cog.
  const etag = `"${Buffer.from(digestHex(digest), "hex").toString("base64url").slice(0, 22)}"`;
  return { body, digest, etag, proofs };
}

export function servedFromUpstream(text: string): Served {
  const { body, proofs } = mirroredEntry(text);
  return servedAs(body, proofs);
}

import { createHash } from "node:crypto";
import { CID } from "multiformats/cid";
import { CogError } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { excerpt } from "../../base/text/index.ts";

const IDENTITY = 0x00;
const STRONG_HASHES: ReadonlyMap<number, { algorithm: string; bytes: number }> = new Map([
  [0x12, { algorithm: "sha256", bytes: 32 }],
  [0x13, { algorithm: "sha512", bytes: 64 }],
]);

export function parseCid(text: string): CID {
  const cid = text.length <= LIMITS.cidLength ? decoded(text) : undefined;
  if (cid === undefined) {
    throw new CogError("invalid-cid", `\`${excerpt(text)}\` is not a CID`, {
      hint: "give the bare CID, such as `Qm...` or `bafy...`, without `ipfs://` or a path",
    });
  }
  checkHash(cid);
  return cid;
}

/** Refuses a CID that more than one block could be made to match. */
export function checkHash(cid: CID): void {
  if (algorithmOf(cid) !== undefined) return;
  const inline = inlineBlock(cid);
  if (inline && inline.length <= LIMITS.ipfsInlineBytes) return;
  const problem = inline
    ? `inlines more than ${LIMITS.ipfsInlineBytes} bytes`
    : "uses a hash other than a whole SHA-256 or SHA-512";
  throw new CogError("unsupported-cid", `${excerpt(cid.toString())} ${problem}`, {
    hint: "ask the cog's author to add it to IPFS with the default hash, sha2-256",
  });
}

/** An identity CID holds its block in place of a hash. */
export function inlineBlock({ multihash }: CID): Uint8Array | undefined {
  return multihash.code === IDENTITY ? multihash.digest : undefined;
}

/** `undefined` where the CID's hash proves nothing. */
export function matches(cid: CID, block: Uint8Array): boolean | undefined {
  const algorithm = algorithmOf(cid);
  if (algorithm === undefined) return undefined;
  return createHash(algorithm).update(block).digest().equals(cid.multihash.digest);
}

function algorithmOf({ multihash }: CID): string | undefined {
  const hash = STRONG_HASHES.get(multihash.code);
  return hash?.bytes === multihash.digest.length ? hash.algorithm : undefined;
}

function decoded(text: string): CID | undefined {
  try {
    return CID.parse(text);
  } catch {
    return undefined;
  }
}

import { createPublicKey, type KeyObject, verify } from "node:crypto";
import { Point } from "@noble/ed25519";
import { LRUCache } from "lru-cache";
import { CogError } from "../../base/errors/index.ts";
import { excerpt } from "../../base/text/index.ts";
import { isPublicKey, isSignature } from "./keys.ts";

// Unlike `max`, `maxSize` allocates nothing at start-up.
const checkedKeys = new LRUCache<string, KeyObject>({ maxSize: 4096, sizeCalculation: () => 1 });

/**
 * Throws unless only the holder of a secret can sign for `publicKey`. `node:crypto` alone accepts
 * one fixed signature for every message under a key of small order.
 */
export function checkPublicKey(publicKey: string): void {
  checkedKey(publicKey);
}

/** The one signature check of client and server. Throws for a weak key. */
export function verifySignature(publicKey: string, text: string, signature: string): boolean {
  const key = checkedKey(publicKey);
  return (
    isSignature(signature) && verify(null, Buffer.from(text), key, Buffer.from(signature, "hex"))
  );
}

function checkedKey(publicKey: string): KeyObject {
  const known = checkedKeys.get(publicKey);
  if (known !== undefined) return known;
  const weakness = weaknessOf(publicKey);
  if (weakness !== undefined) {
    throw new CogError("weak-key", `the key ${excerpt(publicKey)} is refused: ${weakness}`);
  }
  const x = Buffer.from(publicKey, "hex").toString("base64url");
  const key = createPublicKey({ key: { kty: "OKP", crv: "Ed25519", x }, format: "jwk" });
  checkedKeys.set(publicKey, key);
  return key;
}

function weaknessOf(publicKey: string): string | undefined {
  if (!isPublicKey(publicKey)) return "a public key is 64 lower-case hex digits";
  let point: Point;
  try {
    point = Point.fromHex(publicKey, false);
  } catch {
    return "it is not a canonical Ed25519 point";
  }
  if (point.isSmallOrder()) return "it is of small order, so anyone could sign for it";
  return point.isTorsionFree() ? undefined : "it has a small-order component";
}

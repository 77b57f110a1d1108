// SHA-256 digests and Ed25519 signatures. Keys and signatures are lower-case hex.

export { type Digest, digestHex, digestOf, isDigest, sha256Hex, toDigest } from "./digest.ts";
export {
  generateSigningKey,
  parseSigningKey,
  SEED_BYTES,
  isPublicKey,
  isSignature,
  type SigningKey,
  signingKeyFrom,
} from "./keys.ts";
export { checkPublicKey, verifySignature } from "./verify.ts";

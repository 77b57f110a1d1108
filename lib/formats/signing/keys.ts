import { createPrivateKey, createPublicKey, randomBytes, sign } from "node:crypto";

/** The secret stays behind functions, so that logging or serialising a key cannot leak it. */
export interface SigningKey {
  readonly publicKey: string;
  sign(text: string): string;
  /** The 32 secret bytes, as `signing_key` stores them. */
  exportSeed(): Buffer;
}

export const SEED_BYTES = 32;

// RFC 8410: an Ed25519 private key in PKCS #8 is this header followed by the seed.
const PKCS8_HEADER = Buffer.from("302e020100300506032b657004220420", "hex");

export function signingKeyFrom(seed: Uint8Array): SigningKey {
  const key = Buffer.concat([PKCS8_HEADER, seed]);
  const secret = createPrivateKey({ key, format: "der", type: "pkcs8" });
  const spki = createPublicKey(secret).export({ format: "der", type: "spki" });
  return {
    publicKey: spki.subarray(-32).toString("hex"),
    sign: (text) => sign(null, Buffer.from(text), secret).toString("hex"),
    exportSeed: () => Buffer.from(seed),
  };
}

/** Reads a seed in hex or base64. */
export function parseSigningKey(text: string): SigningKey | undefined {
  if (/^[0-9a-f]{64}$/i.test(text)) return signingKeyFrom(Buffer.from(text, "hex"));
  return /^[\w+/-]{43}=?$/.test(text) ? signingKeyFrom(Buffer.from(text, "base64")) : undefined;
}

export function generateSigningKey(): SigningKey {
  return signingKeyFrom(randomBytes(SEED_BYTES));
}

export function isPublicKey(value: unknown): value is string {
  return typeof value === "string" && /^[0-9a-f]{64}$/.test(value);
}

export function isSignature(value: unknown): value is string {
  return typeof value === "string" && /^[0-9a-f]{128}$/.test(value);
}

import { hash } from "node:crypto";

/** `sha256:` and 64 lower-case hex digits. */
export type Digest = `sha256:${string}`;

export function isDigest(value: unknown): value is Digest {
  return typeof value === "string" && /^sha256:[0-9a-f]{64}$/.test(value);
}

export function sha256Hex(data: string | Uint8Array): string {
  return hash("sha256", data, "hex");
}

export function toDigest(hex: string): Digest {
  return `sha256:${hex}`;
}

export function digestOf(data: string | Uint8Array): Digest {
  return toDigest(sha256Hex(data));
}

export function digestHex(digest: Digest): string {
  return digest.slice("sha256:".length);
}

// A rotation: the old key signs for the new one, so that a client that pinned it can follow.

import * as v from "valibot";
import { isSignature, type SigningKey, verifySignature } from "../signing/index.ts";
import { isLogKey, type LogKey, originOf, publicKeyOf } from "./checkpoint.ts";

const MOST_ROTATIONS = 64;

export const LogKeySchema = v.custom<LogKey>(isLogKey, "not a log's key");

export const SignatureSchema = v.custom<string>(isSignature, "not a signature");

export const LogKeysSchema = v.object({
  /** The key that signs now. */
  key: LogKeySchema,
  /** The keys before it, oldest first, each with its signature for the next. */
  rotations: v.optional(
    v.pipe(
      v.array(v.object({ from: LogKeySchema, signature: SignatureSchema })),
      v.maxLength(MOST_ROTATIONS),
    ),
  ),
});

export type LogKeys = v.InferOutput<typeof LogKeysSchema>;

export function rotated(
  { key, rotations = [] }: LogKeys,
  secret: SigningKey,
  next: LogKey,
): LogKeys {
  const rotation = { from: key, signature: secret.sign(rotationText(next)) };
  return { key: next, rotations: [...rotations, rotation].slice(-MOST_ROTATIONS) };
}

/** The keys from `pinned` to the one that signs now, or `undefined` unless each signed for the next. */
export function keysSince(pinned: LogKey, { key, rotations = [] }: LogKeys): LogKey[] | undefined {
  const line = [...rotations.map(({ from }) => from), key];
  const start = line.lastIndexOf(pinned);
  if (start < 0) return undefined;
  const isUnbroken = rotations.slice(start).every(({ from, signature }, step) => {
    const next = line[start + step + 1] ?? key;
    return (
      originOf(next) === originOf(from) &&
      verifySignature(publicKeyOf(from), rotationText(next), signature)
    );
  });
  return isUnbroken ? line.slice(start) : undefined;
}

function rotationText(next: LogKey): string {
  return `cog-log-rotation-v1\n${next}\n`;
}

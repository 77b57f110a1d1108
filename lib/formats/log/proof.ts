// What travels with a reply to show that it is in the log, and that it was the latest at a stated time.

import * as v from "valibot";
import { CogError } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { digestOf, sha256Hex, type SigningKey, verifySignature } from "../signing/index.ts";
import {
  type Checkpoint,
  type LogKey,
  openCheckpoint,
  originOf,
  publicKeyOf,
} from "./checkpoint.ts";
import { type LogKeys, LogKeysSchema, SignatureSchema } from "./keys.ts";
import { type Leaf, parseLeaf, type Subject } from "./leaf.ts";
import { HASH_BYTES, leafHash, verifyInclusion } from "./merkle.ts";
import { hashAt } from "./tree.ts";

const Position = v.pipe(v.number(), v.safeInteger(), v.minValue(0));

export const ProofSchema = v.object({
  ...LogKeysSchema.entries,
  checkpoint: v.string(),
  /** Each leaf's position and text. */
  leaves: v.pipe(v.array(v.tuple([Position, v.string()])), v.maxLength(LIMITS.batchItems)),
  /** Base64 of the hashes that prove them. */
  inclusion: v.string(),
  /** Seconds since 1970. */
  time: v.pipe(Position, v.maxValue(Date.UTC(9999, 11, 31) / 1000, "a time past the year 9999")),
  /** Signs that, at `time`, the checkpoint was the latest and each leaf the last of its subject. */
  stamp: SignatureSchema,
  /** For a client that said how large a log it has seen. */
  consistency: v.optional(v.object({ from: Position, hashes: v.string() })),
});

export type Proof = v.InferOutput<typeof ProofSchema>;

export interface ProvedLeaf extends Leaf {
  readonly position: number;
}

/** What a proof has shown. */
export interface View {
  readonly checkpoint: Checkpoint;
  readonly leaves: ReadonlyMap<Subject, ProvedLeaf>;
  /** When the registry vouched for it, in milliseconds. */
  readonly time: number;
}

export function signProof(
  keys: LogKeys,
  secret: SigningKey,
  checkpoint: Checkpoint,
  leaves: Proof["leaves"],
  inclusion: readonly Buffer[],
  time: number,
): Proof {
  const stamp = secret.sign(stampText(keys.key, checkpoint, { time, leaves }));
  return {
    ...keys,
    checkpoint: checkpoint.note,
    leaves,
    inclusion: packHashes(inclusion),
    time,
    stamp,
  };
}

/** Checks the proof by its own key. Whether that is the registry's key is for the caller to know. */
export function openProof(proof: Proof): View {
  const checkpoint = openCheckpoint(proof.checkpoint, proof.key);
  if (checkpoint === undefined) throw unproved("its checkpoint is not signed by the log's key");
  // Inclusion alone would let a mirror pass an old leaf off under a new checkpoint.
  if (
    !verifySignature(publicKeyOf(proof.key), stampText(proof.key, checkpoint, proof), proof.stamp)
  )
    throw unproved("the registry did not sign that it was the latest");
  const hashes = new Map(proof.leaves.map(([at, text]) => [at, leafHash(Buffer.from(text))]));
  const isIncluded =
    hashes.size === proof.leaves.length &&
    (hashes.size === 0 || verifyInclusion(checkpoint, hashes, unpackHashes(proof.inclusion)));
  if (!isIncluded) throw unproved("its leaf is not in the checkpoint's tree");
  const leaves = new Map<Subject, ProvedLeaf>();
  for (const [position, text] of proof.leaves) {
    const leaf = parseLeaf(text);
    if (leaf) leaves.set(leaf.subject, { ...leaf, position });
  }
  return { checkpoint, leaves, time: proof.time * 1000 };
}

/** The leaf that says `body` is what `subject` was served as. */
export function leafFor({ leaves }: View, subject: Subject, body: string): ProvedLeaf {
  const leaf = leaves.get(subject);
  if (leaf?.digest === digestOf(body)) return leaf;
  throw unproved(
    leaf ? `the log has other contents for ${subject}` : `it has no leaf for ${subject}`,
  );
}

export function unproved(cause: string): CogError {
  return new CogError("unproved", `the reply is not proved by the registry's log: ${cause}`, {
    hint: "the server's data is damaged or was tampered with; tell its operator",
  });
}

export function packHashes(hashes: readonly Buffer[]): string {
  return Buffer.concat(hashes).toString("base64");
}

export function unpackHashes(text: string): Buffer[] {
  const bytes = Buffer.from(text, "base64");
  return Array.from({ length: Math.ceil(bytes.length / HASH_BYTES) }, (_, at) => hashAt(bytes, at));
}

/** Its second line is no number, so it cannot be taken for a checkpoint. */
function stampText(
  key: LogKey,
  { size, root }: Checkpoint,
  { time, leaves }: Pick<Proof, "time" | "leaves">,
): string {
  const positions = sha256Hex(leaves.map(([position]) => position).join(" "));
  return `cog-log-stamp-v1\n${originOf(key)}\n${size}\n${root.toString("base64")}\n${time}\n${positions}\n`;
}

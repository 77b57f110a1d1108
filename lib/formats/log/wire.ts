// Where the log is served, and how proofs are put into replies.

import * as v from "valibot";
import { LIMITS } from "../../base/limits.ts";
import { sha256Hex } from "../signing/index.ts";
import { type Checkpoint, type LogKey, originOf } from "./checkpoint.ts";
import { type Proof, ProofSchema } from "./proof.ts";

export const LOG_PATH = "/v1/log/";
export const LOG_HEAD_PATH = `${LOG_PATH}head`;

/** In a request, the last checkpoint that the client saw. In a reply, the one of the server's own log. */
export const LOG_HEADER = "cog-log";

const FIELD = ',"log":[';
const ProofsSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.array(ProofSchema),
  v.maxLength(LIMITS.replyProofs),
);

/** A reply without its proofs, which is what the log holds the digest of, and those proofs. */
export interface ProvedReply {
  readonly body: string;
  /** The server's own first. A pull-through mirror adds its upstream's. */
  readonly proofs: readonly Proof[];
}

/** Adds the last field `log` to a JSON object. Older clients ignore it. */
export function attachProofs({ body, proofs }: ProvedReply): string {
  return `${body.slice(0, -1)},"log":${JSON.stringify(proofs)}}`;
}

/** Splits the text, so that nothing has to be parsed before it is proved, nor written again to be hashed. */
export function detachProofs(text: string): ProvedReply {
  const whole = text.trim();
  const at = whole.lastIndexOf(FIELD);
  const isThere = at >= 0 && whole.endsWith("]}") && whole.length - at <= LIMITS.proofBytes;
  const proofs =
    isThere &&
    v.safeParse(ProofsSchema, whole.slice(at + FIELD.length - 1, -1), { abortEarly: true });
  return proofs && proofs.success
    ? { body: `${whole.slice(0, at)}}`, proofs: proofs.output }
    : { body: whole, proofs: [] };
}

/** The value of `LOG_HEADER`. */
export function checkpointTag(checkpoint: Checkpoint | undefined): string {
  return checkpoint ? `${checkpoint.size} ${sha256Hex(checkpoint.note).slice(0, 16)}` : "0";
}

export function sizeInTag(tag: string | undefined): number {
  return Number(/^\d{1,15}(?= |$)/.exec(tag ?? "")?.[0] ?? 0);
}

/** Names a log in a path, whichever of its keys signs. */
export function logId(key: LogKey): string {
  return sha256Hex(originOf(key)).slice(0, 16);
}

/** Where a pull-through mirror has the tiles of its upstream's log. */
export function mirroredLogPath(id: string): string {
  return `${LOG_PATH}mirrored/${id}/`;
}

// The registry's side of the transparency log. Storage appends the leaves; this signs and proves them.

export { findLogDamage } from "./check.ts";
export { tileBytes, upstreamAdvisories } from "./files.ts";
export { ensureSigner, resetKey, rotateKey } from "./key.ts";
export { Prover } from "./prover.ts";
export { type Proved, ProvedReplies, RENEWAL_SECONDS } from "./replies.ts";

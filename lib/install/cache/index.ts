// The one short cut of `cog install`: what a full install decided, kept under a fingerprint of all that it read.

export { type Invocation, isInPlace, lookUp } from "./fingerprint.ts";
export { placeAgain, startFingerprint } from "./record.ts";

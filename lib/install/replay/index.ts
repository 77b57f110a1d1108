// A new checkout of a manifest and lock that this home has installed before needs no resolving.

export { rememberInstall } from "./memory.ts";
export { replayInstall } from "./replay.ts";

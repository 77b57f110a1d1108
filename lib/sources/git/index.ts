// Reading commits of remote repositories through the system's git.

export { checkAddress, checkReference, isLocalAddress } from "./address.ts";
export { withRepository } from "./cache.ts";
export type { Repository } from "./repository.ts";
export { type GitFile, parentOf, type Snapshot } from "./snapshot.ts";
export { openPacked } from "./packed.ts";

// Reading commits of remote repositories through the system's git.

export { checkAddress, checkReference, isLocalAddress } from "./address.ts";
export { blobReader, type Checkout, type GitFile } from "./blobs.ts";
export { submoduleAddress } from "./gitmodules.ts";
export { withRepository } from "./cache.ts";
export type { Repository } from "./repository.ts";
export { type Enter, type Gitlink, type Listing, parentOf, type Snapshot } from "./snapshot.ts";
export { Submodules } from "./submodules.ts";
export { openPacked } from "./packed.ts";

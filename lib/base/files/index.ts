// File operations that leave nothing half-done.

export { allOrNone } from "./all-or-none.ts";
export { syncFolder, writeAtomic } from "./atomic.ts";
export { brokenLinkAt, refuseBrokenLink } from "./broken-link.ts";
export { isInside, namedPath, pathInProject, pathInTarget } from "./checkout.ts";
export { hashFile } from "./hash.ts";
export {
  abandonWork,
  beforeFirstTemporary,
  ifAbandoned,
  removeLeftovers,
  temporaryName,
} from "./leftovers.ts";
export { isLfsPointer, LFS_POINTER_BYTES } from "./lfs.ts";
export { markOf } from "./mark.ts";
export { handOver, handOverAtExit, makeFolder } from "./owner.ts";
export { realTarget, relativePath, tidyPath } from "./paths.ts";
export { ifAllowed, ifExists, piecesOfFile, readLimited, readText } from "./read.ts";
export { retrying, retryingAsync } from "./refusals.ts";
export { makeDeletable, removeFile, removeTree } from "./remove.ts";
export { renamePath, renamePathAsync } from "./rename.ts";
export { removeAtomic, replaceTree } from "./trees.ts";

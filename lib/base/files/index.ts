// File operations that leave nothing half-done.

export { allOrNone } from "./all-or-none.ts";
export { syncFolder, writeAtomic } from "./atomic.ts";
export { isInside, namedPath, pathInProject, pathInTarget } from "./checkout.ts";
export { hashFile } from "./hash.ts";
export {
  abandonWork,
  beforeFirstTemporary,
  ifAbandoned,
  removeLeftovers,
  temporaryName,
} from "./leftovers.ts";
export { markOf } from "./mark.ts";
export { ifAllowed, ifExists, piecesOfFile, readLimited, readText } from "./read.ts";
export { removeTree } from "./remove.ts";
export { renamePath } from "./rename.ts";
export { removeAtomic, replaceTree } from "./trees.ts";

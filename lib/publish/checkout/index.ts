// How a working tree departs from its commit.

export { Checkouts } from "./checkouts.ts";
export { incompleteness } from "./incomplete.ts";
export { ignoredButCommitted, strayManifests, warnOfIgnored } from "./left-out.ts";
export { missingMembers } from "./members.ts";
export { shippedPaths } from "./shipped.ts";
export { type FileState, type Uncommitted, untrackedPaths } from "./status.ts";

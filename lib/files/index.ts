// File operations that leave nothing half-done.

export { allOrNone } from "./all-or-none.ts";
export { type AtomicOptions, syncFolder, temporaryName, writeAtomic } from "./atomic.ts";
export { ifExists, readLimited, readText } from "./read.ts";
export { removeTree } from "./remove.ts";

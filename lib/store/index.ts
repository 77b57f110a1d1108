// The shared store: each verified cog once, under its hash.

export type { EntryRecord, StoreEntry } from "./entry.ts";
export type { Staging } from "./staging.ts";
export { Store } from "./store.ts";
export type { TreeFile } from "./tree.ts";
export { archiveBuffer } from "./job.ts";
export type { Unpacked } from "./unpack.ts";

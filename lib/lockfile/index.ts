// `Verum.lock`: reading, comparing and writing it.

export { type LockFile, moveRegistry, readLock, writeLock } from "./file.ts";
export { formatLock, formatSource } from "./format.ts";
export type { LockedCog, Pin } from "./model.ts";
export { isPinOf, type LockChange, lockChanges } from "./changes.ts";

// `Verum.lock`: reading, comparing and writing it.

export {
  LOCK_NAME,
  type LockFile,
  moveRegistry,
  readLock,
  warnOfMissingTables,
  writeLock,
} from "./file.ts";
export { formatLock, formatSource, registriesOf } from "./format.ts";
export { formatCompilerLock } from "./compiler-tables.ts";
export { findLocked } from "./find.ts";
export { pinsReached } from "./reach.ts";
export { withSavedPins } from "./restore.ts";
export { savedLockPath, savedLocksFolder, saveLockCopy } from "./saved-copy.ts";
export type { LockedCog, Pin } from "./model.ts";
export { atRegistry, isPinOf, type LockChange, lockChanges } from "./changes.ts";

// Concurrency: locks between processes, and bounded parallel work.

export { exclusively, tryLock } from "./mutex.ts";
export { mapLimited } from "./pool.ts";
export { withSharedLock, trySharedLock, withExclusiveLock } from "./shared.ts";
export { mapInSlices } from "./slices.ts";

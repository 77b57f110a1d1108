// Running work side by side.

export { exclusively, tryLock } from "./mutex.ts";
export { mapLimited } from "./pool.ts";
export { withSharedLock, trySharedLock, withExclusiveLock } from "./shared.ts";
export { mapInSlices } from "./slices.ts";

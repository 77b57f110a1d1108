// Running work side by side.

export { exclusively } from "./mutex.ts";
export { mapLimited } from "./pool.ts";
export { alongsideOthers, withNoOthers } from "./shared.ts";
export { mapInSlices } from "./slices.ts";

// Measuring and cleaning the store and the caches. It touches only `cog-v1`, since the rest of
// `store/` is the toolchain's.

export { cleanCache, pruneStore } from "./remove.ts";
export { cachesFolder, measure, type Part, type Usage } from "./parts.ts";

// Measuring and cleaning the store, the caches and a project's `target`. In the home it touches only
// `cog-v1`, since the rest of `store/` is the toolchain's.

export { cleanCache, pruneStore } from "./remove.ts";
export { cachesFolder, measure, type Part, sizeOf, type Usage } from "./parts.ts";
export { generatedPaths, removeGenerated } from "./targets.ts";

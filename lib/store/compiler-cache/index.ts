// The folder from which the compiler takes a locked cog's archive. `verum` and other homes write there too.

export {
  type CachedArchive,
  cachedArchivePath,
  compilerCacheFolder,
  isCacheWritable,
} from "./folder.ts";
export { cacheArchive, findCached, isOwnFile, removeCached } from "./files.ts";
export { type CacheFill, fillCompilerCache } from "./fill.ts";

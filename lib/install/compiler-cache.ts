import {
  cacheArchive,
  type CachedArchive,
  cachedArchivePath,
  compilerCacheFolder,
} from "../store/compiler-cache/index.ts";
import type { Context } from "../sources/context.ts";
import { messageOf, systemCode } from "../base/errors/index.ts";
import type { Graph } from "./graph/index.ts";
import { type Mark, markOfStats } from "./stamp/index.ts";

export interface CacheFill {
  /** The archives that the compiler's cache now holds. */
  readonly archives: readonly CachedArchive[];
  /** Of their files there. */
  readonly marks: readonly Mark[];
  readonly hasChanged: boolean;
}

export const NOTHING_CACHED: CacheFill = { archives: [], marks: [], hasChanged: false };

/** The compiler mounts registry cogs only. */
export function archivesOf(graph: Graph): CachedArchive[] {
  return [...graph.values()].flatMap(({ candidate: { name, version, archive } }) =>
    archive ? { name, version, checksum: archive.checksum } : [],
  );
}

/** Call once the store has the archives. Only plain `verum` needs them there, so a failure is a warning. */
export function fillCompilerCache(
  { home, store, reporter }: Context,
  wanted: readonly CachedArchive[],
): CacheFill {
  const folder = compilerCacheFolder(home.env);
  const fill = { archives: [] as CachedArchive[], marks: [] as Mark[], hasChanged: false };
  let failure: unknown;
  for (const archive of wanted) {
    const { name, version, checksum } = archive;
    const path = cachedArchivePath(folder, archive);
    try {
      const { stats, change } = cacheArchive(path, store.archiveFile(checksum), checksum);
      if (change === "replaced")
        reporter.status(
          "Restored",
          `${name} ${version} in the compiler's cache, which had other bytes`,
        );
      fill.archives.push(archive);
      fill.marks.push([path, markOfStats(stats)]);
      fill.hasChanged ||= change !== "none";
    } catch (error) {
      if (systemCode(error) === undefined) throw error;
      failure ??= error;
    }
  }
  if (failure !== undefined)
    reporter.warn(
      `cannot write to the compiler's cache ${folder}, so plain \`verum\` will miss dependencies: ${messageOf(failure)}`,
    );
  return fill;
}

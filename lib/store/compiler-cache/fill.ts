import { brokenLinkAt } from "../../base/files/index.ts";
import { messageOf, systemCode } from "../../base/errors/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { type Environment, homeFolder } from "../../project/home/index.ts";
import { archiveFile, storeFolder } from "../index.ts";
import { cacheArchive } from "./files.ts";
import { type CachedArchive, cachedArchivePath, compilerCacheFolder } from "./folder.ts";

export interface CacheFill {
  readonly hasChanged: boolean;
  /** The compiler's cache holds every archive. */
  readonly isCached: boolean;
}

/** Call it once the store has the archives. Only plain `verum` needs the cache, so a failure is a warning. */
export function fillCompilerCache(
  env: Environment,
  archives: readonly CachedArchive[],
  reporter: Reporter,
): CacheFill {
  const [store, folder] = [storeFolder(homeFolder(env)), compilerCacheFolder(env)];
  let hasChanged = false;
  let failure: unknown;
  for (const archive of archives) {
    const { name, version, checksum } = archive;
    try {
      const change = cacheArchive(
        cachedArchivePath(folder, archive),
        archiveFile(store, checksum),
        checksum,
      );
      if (change === "replaced")
        reporter.status(
          "Restored",
          `${name} ${version} in the compiler's cache, which had other bytes`,
        );
      hasChanged ||= change !== "none";
    } catch (error) {
      if (systemCode(error) === undefined) throw error;
      failure ??= error;
    }
  }
  if (failure !== undefined)
    reporter.warn(
      `cannot write to the compiler's cache ${folder}, so plain \`verum\` will miss dependencies: ${messageOf(brokenLinkAt(folder) ?? failure)}`,
    );
  return { hasChanged, isCached: failure === undefined };
}

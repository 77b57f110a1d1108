// The last stage of an install: from the store to where the user and the compiler look.

import { messageOf, systemCode } from "../base/errors/index.ts";
import type { Reporter } from "../base/reporter.ts";
import { type Environment, homeFolder } from "../project/home/index.ts";
import {
  cacheArchive,
  type CachedArchive,
  cachedArchivePath,
  compilerCacheFolder,
} from "../store/compiler-cache/index.ts";
import { archiveFile, storeFolder } from "../store/index.ts";
import { cogsFolder, type Link, placeCogs, type Placing } from "../store/link/index.ts";

/** What an install leaves for a project. The store must have all of it. */
export interface Contents {
  readonly links: readonly Link[];
  /** For the compiler's cache. */
  readonly archives: readonly CachedArchive[];
}

export interface PlaceResult {
  readonly hasChanged: boolean;
  readonly areCopies: boolean;
  /** The compiler's cache holds every archive. */
  readonly isCached: boolean;
}

export function placeContents(
  env: Environment,
  root: string,
  { links, archives }: Contents,
  options: { readonly placing?: Placing | undefined; readonly reporter: Reporter },
): PlaceResult {
  const { changedLinks, areCopies } = placeCogs(root, links, options);
  options.reporter.explain?.(
    areCopies ? "Copied" : "Linked",
    `${links.length} in ${cogsFolder(root)}, with ${changedLinks} changed`,
  );
  const { hasChanged, isCached } = fillCompilerCache(env, archives, options.reporter);
  return { hasChanged: hasChanged || changedLinks > 0, areCopies, isCached };
}

/** Only plain `verum` needs the cache, so a failure is a warning. */
export function fillCompilerCache(
  env: Environment,
  archives: readonly CachedArchive[],
  reporter: Reporter,
): Omit<PlaceResult, "areCopies"> {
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
      `cannot write to the compiler's cache ${folder}, so plain \`verum\` will miss dependencies: ${messageOf(failure)}`,
    );
  return { hasChanged, isCached: failure === undefined };
}

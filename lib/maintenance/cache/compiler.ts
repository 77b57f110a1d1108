// What this store has put into the compiler's cache. All else there is `verum`'s or another store's.

import { basename } from "node:path";
import { listRepacked } from "../../build/index.ts";
import {
  cachedArchivePath,
  compilerCacheFolder,
  isOwnFile,
} from "../../store/compiler-cache/index.ts";
import type { Context } from "../../sources/context.ts";
import { ifAllowed } from "../../base/files/index.ts";
import { toDigest } from "../../formats/signing/index.ts";
import { readRecord } from "../../store/index.ts";

/** The archives of the store's `entries`, and the folders of what was repacked for the projects that `isChosenProject` picks. */
export function ownInCompilerCache(
  { home, store }: Context,
  entries: readonly string[],
  isChosenProject: (root: string) => boolean,
): string[] {
  const cache = compilerCacheFolder(home.env);
  const published = entries.flatMap((entry) => {
    const { name, version } = ifAllowed(() => readRecord(entry)) ?? {};
    if (typeof name !== "string" || typeof version !== "string") return [];
    const [path, checksum] = [
      cachedArchivePath(cache, { name, version }),
      toDigest(basename(entry)),
    ];
    return isOwnFile(path, store.archiveFile(checksum), checksum) ? path : [];
  });
  const repacked = listRepacked(cache, store.folder).flatMap(({ folder, root }) =>
    isChosenProject(root) ? folder : [],
  );
  return [...published, ...repacked];
}

// What plain `verum` would build: its tables in the lock, and the archives in its cache.

import { lstatSync } from "node:fs";
import {
  type CachedArchive,
  cachedArchivePath,
  compilerCacheFolder,
  isCacheWritable,
} from "../../store/compiler-cache/index.ts";
import type { Context } from "../../sources/context.ts";
import { hashFile, ifAllowed } from "../../base/files/index.ts";
import type { LockFile } from "../../formats/lockfile/index.ts";
import { digestHex } from "../../formats/signing/index.ts";
import type { Finding, StoredCog } from "./survey.ts";

export function checkCompilerTables({ path, mismatches }: LockFile): Finding[] {
  return mismatches.map((text) => ({
    cog: "the lock",
    path,
    problem: `has tables that disagree: ${text}`,
  }));
}

export function registryArchives(cogs: readonly StoredCog[]): CachedArchive[] {
  return cogs.flatMap(({ pin }) => (pin.origin.kind === "registry" ? pin : []));
}

export function checkCompilerCache(
  { home }: Context,
  lock: LockFile,
  archives: readonly CachedArchive[],
): Finding[] {
  const folder = compilerCacheFolder(home.env);
  // No install could have filled it, or none that knew of it has run.
  const mayLack = lock.lacksCompilerTables || !isCacheWritable(folder);
  return archives.flatMap((archive) => {
    const [cog, path] = [archive.name, cachedArchivePath(folder, archive)];
    const stats = ifAllowed(() => lstatSync(path));
    if (stats === undefined) return mayLack ? [] : { cog, path, problem: "is missing" };
    const isRight =
      stats.isFile() && ifAllowed(() => hashFile(path))?.sha256 === digestHex(archive.checksum);
    return isRight ? [] : { cog, path, problem: "is not the locked archive" };
  });
}

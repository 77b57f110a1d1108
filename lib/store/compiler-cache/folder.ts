import { accessSync, constants, existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import { brokenLinkAt, ifAllowed } from "../../base/files/index.ts";
import type { Environment } from "../../project/home/index.ts";
import type { Digest } from "../../formats/signing/index.ts";

export interface CachedArchive {
  readonly name: string;
  readonly version: string;
  readonly checksum: Digest;
}

/** `VERUM_HOME` does not move it. */
export function compilerCacheFolder(env: Environment): string {
  return join(systemCacheFolder(env), "verum/cogs");
}

export function cachedArchivePath(
  folder: string,
  { name, version }: Omit<CachedArchive, "checksum">,
): string {
  return join(folder, name, version, `${name}-${version}.tar.gz`);
}

/** Whether the folder can be written to, or made. */
export function isCacheWritable(folder: string): boolean {
  if (!existsSync(folder))
    return folder !== dirname(folder) && !brokenLinkAt(folder) && isCacheWritable(dirname(folder));
  // The last part makes a file fail the test, as it is no folder.
  return ifAllowed(() => accessSync(`${folder}/.`, constants.W_OK) ?? true) ?? false;
}

/** As the Rust crate `dirs` has it, which ignores a relative `XDG_CACHE_HOME`. */
function systemCacheFolder({ XDG_CACHE_HOME = "", LOCALAPPDATA }: Environment): string {
  if (process.platform === "win32") return LOCALAPPDATA || join(homedir(), "AppData/Local");
  if (process.platform === "darwin") return join(homedir(), "Library/Caches");
  return isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), ".cache");
}

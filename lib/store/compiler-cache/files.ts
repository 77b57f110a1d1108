import * as fs from "node:fs";
import { dirname } from "node:path";
import {
  hashFile,
  ifAllowed,
  ifExists,
  makeFolder,
  removeFile,
  removeTree,
  temporaryName,
  renamePath,
} from "../../base/files/index.ts";
import { type Digest, digestHex } from "../../formats/signing/index.ts";

/** Makes `path` hold the verified archive at `source`: as a hard link, or else as a copy. Returns the change. */
export function cacheArchive(
  path: string,
  source: string,
  checksum: Digest,
): "none" | "added" | "replaced" {
  const isTaken = fs.lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  if (isTaken && findCached(path, source, checksum)) return "none";
  makeFolder(dirname(path));
  if (!isTaken && tryLink(source, path)) return "added";
  const temporary = temporaryName(path);
  try {
    if (!tryLink(source, temporary))
      fs.copyFileSync(source, temporary, fs.constants.COPYFILE_FICLONE);
    renamePath(temporary, path);
    return isTaken ? "replaced" : "added";
  } finally {
    removeFile(temporary);
  }
}

/** The file at `path`, if the compiler would take it for the verified archive at `source`. */
export function findCached(path: string, source: string, checksum: Digest): fs.Stats | undefined {
  const stats = ifExists(() => fs.lstatSync(path));
  if (!stats?.isFile()) return undefined;
  const original = fs.statSync(source);
  if (isSameFile(stats, original)) return stats;
  const isRight =
    stats.size === original.size && ifAllowed(() => hashFile(path))?.sha256 === digestHex(checksum);
  return isRight ? stats : undefined;
}

/** A link to `source`, or a copy of it. What `verum` downloads is writable, and another store's file has a second link. */
export function isOwnFile(path: string, source: string, checksum: Digest): boolean {
  const stats = ifAllowed(() => findCached(path, source, checksum));
  if (stats === undefined) return false;
  return (
    isSameFile(stats, fs.statSync(source)) || (stats.nlink === 1 && (stats.mode & 0o222) === 0)
  );
}

/** The two folders above `path` go too, unless they hold something else. */
export function removeCached(path: string): void {
  removeTree(path);
  for (const folder of [dirname(path), dirname(dirname(path))])
    ifAllowed(() => fs.rmdirSync(folder));
}

function isSameFile(left: fs.Stats, right: fs.Stats): boolean {
  return left.ino === right.ino && left.dev === right.dev && left.ctimeMs === right.ctimeMs;
}

function tryLink(source: string, path: string): boolean {
  return ifAllowed(() => fs.linkSync(source, path) ?? true) ?? false;
}

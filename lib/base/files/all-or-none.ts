import { copyFileSync, linkSync, statSync } from "node:fs";
import { temporaryName } from "./leftovers.ts";
import { ifAllowed } from "./read.ts";
import { removeFile } from "./remove.ts";
import { renamePath } from "./rename.ts";

/**
 * Runs `write`, which replaces the files at the real `paths` and perhaps one more after them. If it
 * throws, the old files come back by a rename, which works even on a full disk.
 */
export function allOrNone<T>(paths: readonly string[], write: () => T): T {
  const backups: { path: string; backup: string; inode: bigint | undefined }[] = [];
  try {
    for (const path of paths) backups.push({ path, inode: inodeOf(path), backup: backUp(path) });
    return write();
  } catch (error) {
    // The file whose rename was refused is still the old one, and would refuse this rename too.
    for (const { path, backup, inode } of backups)
      if (!inode || inode !== inodeOf(path)) renamePath(backup, path);
    throw error;
  } finally {
    for (const { backup } of backups) removeFile(backup);
  }
}

function inodeOf(path: string): bigint | undefined {
  return ifAllowed(() => statSync(path, { bigint: true }).ino);
}

function backUp(path: string): string {
  const backup = temporaryName(path);
  try {
    linkSync(path, backup);
  } catch {
    // Not every file system has hard links.
    copyFileSync(path, backup);
  }
  return backup;
}

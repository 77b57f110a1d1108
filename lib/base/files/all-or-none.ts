import { copyFileSync, linkSync, rmSync } from "node:fs";
import { temporaryName } from "./leftovers.ts";
import { renamePath } from "./rename.ts";

/**
 * Runs `write`, which replaces the files at the real `paths` and perhaps one more after them. If it
 * throws, the old files come back by a rename, which works even on a full disk.
 */
export function allOrNone<T>(paths: readonly string[], write: () => T): T {
  const backups = new Map<string, string>();
  try {
    for (const path of paths) backups.set(path, backUp(path));
    return write();
  } catch (error) {
    for (const [path, backup] of backups) renamePath(backup, path);
    throw error;
  } finally {
    for (const backup of backups.values()) rmSync(backup, { force: true });
  }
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

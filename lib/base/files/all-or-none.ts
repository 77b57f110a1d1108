import { copyFileSync, linkSync, renameSync, rmSync } from "node:fs";
import { temporaryName } from "./leftovers.ts";

/**
 * Runs `write`, which replaces the files at the real `paths` and perhaps one more after them. If it
 * throws, the old files come back by a rename, which works even on a full disk.
 */
export function allOrNone<T>(paths: readonly string[], write: () => T): T {
  const spares = new Map<string, string>();
  try {
    for (const path of paths) spares.set(path, spareOf(path));
    return write();
  } catch (error) {
    for (const [path, spare] of spares) renameSync(spare, path);
    throw error;
  } finally {
    for (const spare of spares.values()) rmSync(spare, { force: true });
  }
}

function spareOf(path: string): string {
  const spare = temporaryName(path);
  try {
    linkSync(path, spare);
  } catch {
    // Not every file system has hard links.
    copyFileSync(path, spare);
  }
  return spare;
}

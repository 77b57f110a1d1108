import { lstatSync, statSync } from "node:fs";

const IF_THERE = { throwIfNoEntry: false } as const;

/**
 * Text that changes when the file or folder does, found without reading it; empty if there is none.
 * A `portable` mark survives a copy that keeps times, as a CI cache does. An `exact` one cannot be forged.
 */
export function markOf(path: string, kind: "portable" | "exact"): string {
  try {
    // A broken link has a mark of its own, or it would pass for no file.
    const stats = statSync(path, IF_THERE) ?? lstatSync(path, IF_THERE);
    const identity = stats && kind === "exact" ? ` ${stats.ino} ${stats.ctimeMs}` : "";
    return stats ? `${stats.size} ${stats.mtimeMs}${identity}` : "";
  } catch (error) {
    return String((error as NodeJS.ErrnoException).code);
  }
}

import { statSync } from "node:fs";

/**
 * Text that changes when the file or folder does, found without reading it; empty if there is none.
 * A `portable` mark survives a copy that keeps times, as a CI cache does. An `exact` one cannot be forged.
 */
export function markOf(path: string, kind: "portable" | "exact"): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    const identity = stats && kind === "exact" ? ` ${stats.ino} ${stats.ctimeMs}` : "";
    return stats ? `${stats.size} ${stats.mtimeMs}${identity}` : "";
  } catch (error) {
    return String((error as NodeJS.ErrnoException).code);
  }
}

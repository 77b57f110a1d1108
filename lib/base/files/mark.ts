import { statSync } from "node:fs";

/** Text that changes when the file or folder does, found without reading it. Empty if there is none. */
export function markOf(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    // No one can choose a change time, so a copy never has its original's mark.
    return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : "";
  } catch (error) {
    return String((error as NodeJS.ErrnoException).code);
  }
}

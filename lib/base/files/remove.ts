import { chmodSync, lstatSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ifAllowed } from "./read.ts";
import { retrying } from "./refusals.ts";

/** Removes a file or a link, if it is there. */
export function removeFile(path: string): void {
  retrying(() => rmSync(path, { force: true }));
}

/** Removes `path` and all below it, read-only folders included. Links are never followed. */
export function removeTree(path: string): void {
  makeDeletable(path);
  retrying(() => rmSync(path, { recursive: true, force: true }));
}

/** Lets the owner write to each folder in `path`, as far as this user may. The files keep their modes. */
export function makeDeletable(path: string): void {
  ifAllowed(() => {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (!stats?.isDirectory()) return;
    if (~stats.mode & 0o700) chmodSync(path, stats.mode | 0o700);
    for (const entry of readdirSync(path, { withFileTypes: true }))
      if (entry.isDirectory()) makeDeletable(join(path, entry.name));
  });
}

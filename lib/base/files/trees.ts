// Replacing and removing a folder or a link, so that a kill never leaves half of one under its name.

import * as fs from "node:fs";
import { temporaryName } from "./leftovers.ts";
import { ifAllowed, ifExists } from "./read.ts";
import { retrying } from "./refusals.ts";
import { removeTree } from "./remove.ts";
import { renamePath } from "./rename.ts";

export function removeAtomic(path: string): void {
  removeTree(moveAside(path));
}

/** Has `create` make a folder or a link under a temporary name, and moves that to `path`. If that fails, the old one stays. */
export function replaceTree(path: string, create: (temporary: string) => void): void {
  const fresh = temporaryName(path);
  let old: string | undefined;
  try {
    create(fresh);
    // A rename can neither replace a folder nor put one over a link. On Windows a link is a folder too.
    const hasFolder = [path, fresh].some((one) => ifExists(() => fs.lstatSync(one))?.isDirectory());
    if (hasFolder || process.platform === "win32") old = moveAside(path);
    renamePath(fresh, path);
  } catch (error) {
    ifAllowed(() => old && move(old, path));
    throw error;
  } finally {
    for (const temporary of old ? [fresh, old] : [fresh]) removeTree(temporary);
  }
}

/** Returns the temporary name that `path`, if it existed, now has. */
function moveAside(path: string): string {
  const aside = temporaryName(path);
  if (ifExists(() => fs.lstatSync(path))) ifExists(() => move(path, aside));
  return aside;
}

function move(from: string, to: string): void {
  retrying(() => fs.renameSync(from, to));
}

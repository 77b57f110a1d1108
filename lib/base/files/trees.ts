// Replacing and removing a folder or a link, so that a kill never leaves half of one under its name.

import { lstatSync } from "node:fs";
import { temporaryName } from "./leftovers.ts";
import { ifExists } from "./read.ts";
import { removeTree } from "./remove.ts";
import { renamePath } from "./rename.ts";

export function removeAtomic(path: string): void {
  const gone = temporaryName(path);
  ifExists(() => renamePath(path, gone));
  removeTree(gone);
}

/** Has `create` make a folder or a link under a temporary name, and moves that to `path`. */
export function replaceTree(path: string, create: (temporary: string) => void): void {
  const fresh = temporaryName(path);
  try {
    create(fresh);
    // A rename can neither replace a folder nor put one over a link.
    if ([path, fresh].some((one) => ifExists(() => lstatSync(one))?.isDirectory()))
      removeAtomic(path);
    renamePath(fresh, path);
  } finally {
    removeTree(fresh);
  }
}

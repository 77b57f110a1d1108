// A readme or a licence is often shared by a repository's cogs, so it may come from outside the cog's folder.

import { realpathSync } from "node:fs";
import { relative, sep } from "node:path";
import { isInside } from "../../base/files/index.ts";
import { findRoot } from "../index.ts";
import { gitRoot } from "./patterns.ts";

const DOCUMENT =
  /^(?:(?:un)?licen[cs]e|copying|copyright|notice|patents|authors|readme|changelog)(?:[-._][^/]*)?$/i;

/** Whether `path`, in an archive, has the name of such a file. */
export function isDocument(path: string): boolean {
  return DOCUMENT.test(path);
}

/** Whether the file at `real` is in the workspace or the git repository of the cog in `folder`. */
export function isShared(folder: string, real: string): boolean {
  const own = realpathSync.native(folder);
  const roots = [findRoot(own)?.folder, gitRoot(own)].flatMap((root) =>
    root === undefined ? [] : realpathSync.native(root),
  );
  const isGits = (root: string): boolean =>
    relative(root, real).toLowerCase().split(sep).includes(".git");
  return roots.some((root) => isInside(root, real) && !isGits(root));
}

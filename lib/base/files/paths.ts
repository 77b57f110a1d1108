// Paths as manifests and locks write them, which read the same on every system.

import { realpathSync } from "node:fs";
import { posix, relative, resolve, sep } from "node:path";
import { ifExists } from "./read.ts";

/** `path` from `base`, with forward slashes. */
export function relativePath(base: string, path: string): string {
  return relative(base, path).replaceAll(sep, "/") || ".";
}

/** Where a path that the manifest in `folder` writes leads, with links resolved, if it exists. */
export function realTarget(folder: string, written: string): string | undefined {
  return ifExists(() => realpathSync(resolve(folder, written.replaceAll("\\", "/"))));
}

/** With forward slashes, and no `./`, `//` or last slash. */
export function tidyPath(written: string): string {
  return posix.join(written.replaceAll("\\", "/"), ".");
}

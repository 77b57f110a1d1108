import { rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ifAllowed } from "../../base/files/index.ts";
import {
  formatStamp,
  type Inputs,
  type Invocation,
  type Mark,
  markOf,
  stampPath,
} from "./stamp.ts";

const MANIFEST_NAMES = ["verum.toml", "Verum.toml"];

/** Best effort, and half a stamp is no stamp. */
export function writeStamp(invocation: Invocation, inputs: Inputs): void {
  const path = stampPath(invocation.folder);
  ifAllowed(() => {
    // It is made anew, so that a link in its place is not written through.
    rmSync(path, { force: true });
    writeFileSync(path, formatStamp(invocation, inputs), { flag: "wx" });
  });
}

/** A path that cannot be looked at gets a mark that never matches. */
export function marksOf(paths: readonly string[]): Mark[] {
  return paths.map((path) => [path, ifAllowed(() => markOf(path)) ?? "unknown"]);
}

/** Of the files that could take the place of the manifest and lock that were `used`. */
export function rivalMarks(folder: string, used: readonly string[]): Mark[] {
  const beside = [...MANIFEST_NAMES, "Verum.lock"].map((name) => join(folder, name));
  return marksOf([...beside.filter((path) => !used.includes(path)), ...manifestsAbove(folder)]);
}

/** Where one could make the project a workspace's member. */
function manifestsAbove(folder: string): string[] {
  const parent = dirname(folder);
  if (parent === folder) return [];
  return [...MANIFEST_NAMES.map((name) => join(parent, name)), ...manifestsAbove(parent)];
}

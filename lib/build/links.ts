// `target/.verum-cache`: one link, or one copy, for each cog whose build is current.

import * as fs from "node:fs";
import { join } from "node:path";
import { CogError } from "../base/errors/index.ts";
import { ifExists, removeTree, temporaryName } from "../base/files/index.ts";
import { isLinkRefused, swapIn } from "../store/link/index.ts";
import { copyBuild, isBuildOf, isWholeCopy } from "./output.ts";

export const SOURCE_LINKS = "target/cogs";
export const BUILD_LINKS = "target/.verum-cache";

/** Where each cog's build is: a link's target, or the copy itself. */
export function readBuilds(root: string): Map<string, string> {
  const folder = join(root, BUILD_LINKS);
  const builds = new Map<string, string>();
  for (const entry of ifExists(() => fs.readdirSync(folder, { withFileTypes: true })) ?? []) {
    const path = join(folder, entry.name);
    if (entry.isSymbolicLink()) builds.set(entry.name, fs.readlinkSync(path));
    else if (entry.isDirectory() && isBuildOf(entry.name, path)) builds.set(entry.name, path);
  }
  return builds;
}

/** Makes our links or copies exactly `wanted`. Other files stay. */
export function placeBuilds(
  root: string,
  wanted: ReadonlyMap<string, string>,
  asCopies: boolean,
): void {
  const folder = join(root, BUILD_LINKS);
  const existing = readBuilds(root);
  fs.mkdirSync(folder, { recursive: true });
  for (const name of existing.keys()) if (!wanted.has(name)) removeBuild(root, name);
  for (const [name, build] of wanted) {
    const [path, found] = [join(folder, name), existing.get(name)];
    if (asCopies ? found === path && isWholeCopy(path, build) : found === build) continue;
    if (found === undefined && fs.existsSync(path)) {
      throw new CogError("link-blocked", `${path} is where a link to a build belongs`, {
        hint: "move it away and run the command again",
      });
    }
    const fresh = temporaryName(path);
    try {
      if (asCopies) copyBuild(build, fresh);
      else linkOr(build, fresh, () => copyBuild(build, fresh));
      swapIn(fresh, path);
    } finally {
      removeTree(fresh);
    }
  }
}

/** Renamed first, so that a kill leaves no half of a copy under its name. */
export function removeBuild(root: string, name: string): void {
  const path = join(root, BUILD_LINKS, name);
  const gone = temporaryName(path);
  fs.renameSync(path, gone);
  removeTree(gone);
}

/** Calls `copy` where the file system has no links. */
export function linkOr(target: string, path: string, copy: () => void): void {
  try {
    fs.symlinkSync(target, path, "junction");
  } catch (error) {
    if (!isLinkRefused(error)) throw error;
    copy();
  }
}

// `target/.verum-cache`: one link, or one copy, for each cog whose build is current.

import * as fs from "node:fs";
import { join, resolve } from "node:path";
import { CogError } from "../base/errors/index.ts";
import {
  ifExists,
  makeFolder,
  pathInTarget,
  removeAtomic,
  replaceTree,
} from "../base/files/index.ts";
import { isLinkRefused, makeLink } from "../store/link/index.ts";
import { copyBuild, isBuildOf, isIntactCopy } from "./output.ts";

export const SOURCE_LINKS = "target/cogs";
export const BUILD_LINKS = "target/.verum-cache";
const STORE_BUILD = /[\\/]cog-v1[\\/]builds[\\/][0-9a-f]{64}$/;

/** Where each build that cog placed is: a link's target in a store, or the copy itself. */
export function readBuilds(root: string): Map<string, string> {
  const folder = buildsFolder(root);
  const builds = new Map<string, string>();
  for (const entry of ifExists(() => fs.readdirSync(folder, { withFileTypes: true })) ?? []) {
    const path = join(folder, entry.name);
    const target = entry.isSymbolicLink() ? resolve(folder, fs.readlinkSync(path)) : "";
    if (STORE_BUILD.test(target)) builds.set(entry.name, target);
    else if (entry.isDirectory() && isBuildOf(entry.name, path)) builds.set(entry.name, path);
  }
  return builds;
}

/** Makes cog's links or copies exactly `wanted`, beside those named in `spared`. All else there stays. */
export function placeBuilds(
  root: string,
  wanted: ReadonlyMap<string, string>,
  asCopies: boolean,
  spared: readonly string[],
): void {
  const folder = buildsFolder(root);
  const existing = readBuilds(root);
  makeFolder(folder);
  for (const name of existing.keys())
    if (!wanted.has(name) && !spared.includes(name)) removeAtomic(join(folder, name));
  for (const [name, build] of wanted) {
    const [path, found] = [join(folder, name), existing.get(name)];
    if (asCopies ? found === path && isIntactCopy(path, build) : found === build) continue;
    if (found === undefined && fs.lstatSync(path, { throwIfNoEntry: false })) {
      throw new CogError("link-blocked", `${path} is where a link to a build belongs`, {
        hint: "move it away and run the command again",
      });
    }
    replaceTree(path, (fresh) =>
      asCopies ? copyBuild(build, fresh) : linkOr(build, fresh, () => copyBuild(build, fresh)),
    );
  }
}

/** `name` is one that `readBuilds` returned. */
export function removeBuild(root: string, name: string): void {
  removeAtomic(join(buildsFolder(root), name));
}

function buildsFolder(root: string): string {
  return pathInTarget(root, join(root, BUILD_LINKS));
}

/** Calls `copy` where the file system has no links. */
export function linkOr(target: string, path: string, copy: () => void): void {
  try {
    makeLink(target, path);
  } catch (error) {
    if (!isLinkRefused(error)) throw error;
    copy();
  }
}

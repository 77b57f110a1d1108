import * as fs from "node:fs";
import { join, relative } from "node:path";
import { ifExists, removeTree, temporaryName } from "../../base/files/index.ts";

export interface Link {
  readonly name: string;
  readonly folder: string;
  /** For a folder that moves with the project. */
  readonly isRelative: boolean;
}

export function cogsFolder(root: string): string {
  return join(root, "target", "cogs");
}

/** Each link's target, by its name. */
export function readLinks(root: string): Map<string, string> {
  const folder = cogsFolder(root);
  const links = new Map<string, string>();
  for (const entry of ifExists(() => fs.readdirSync(folder, { withFileTypes: true })) ?? []) {
    if (entry.isSymbolicLink()) links.set(entry.name, fs.readlinkSync(join(folder, entry.name)));
  }
  return links;
}

/** `target/cogs` as it was found. */
export interface Places {
  /** Its real path: `target` may itself be a link, and a relative link starts from where it really is. */
  readonly folder: string;
  readonly links: ReadonlyMap<string, string>;
  readonly copies: ReadonlySet<string>;
}

/** Answers how many links it made. */
export function writeLinks(places: Places, wanted: readonly Link[]): number {
  const { folder, links, copies } = places;
  let changed = 0;
  for (const { name, folder: source, isRelative } of wanted) {
    const target = isRelative ? relative(folder, source) : source;
    if (links.get(name) === target) continue;
    const path = join(folder, name);
    const first = links.has(name) || copies.has(name) ? temporaryName(path) : path;
    fs.symlinkSync(target, first, "junction");
    if (copies.has(name)) swapIn(first, path);
    else if (first !== path) fs.renameSync(first, path);
    changed++;
  }
  return changed;
}

/** A rename cannot replace a folder, or put one over a link. Between these two, `path` is absent but never partial. */
export function swapIn(fresh: string, path: string): void {
  const old = temporaryName(path);
  ifExists(() => fs.renameSync(path, old));
  fs.renameSync(fresh, path);
  removeTree(old);
}

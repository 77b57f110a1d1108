// What root makes in another user's folder is given to that user, who could otherwise neither change nor delete it.
// A file that replaces another takes that file's owner. A new one takes the owner of the folder that it really is in.

import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { ifAbandoned } from "./leftovers.ts";
import { ifAllowed } from "./read.ts";

const ROOT = 0;
/** Marks a folder that all users share, as `/tmp` is. */
const STICKY = 0o1000;

interface Owner {
  readonly uid: number;
  readonly gid: number;
}

let dueAtExit: Set<string> | undefined;

/** Makes `folder`, and those above it that are missing. */
export function makeFolder(folder: string, mode?: number): void {
  const topmost = fs.mkdirSync(folder, { recursive: true, mode });
  if (topmost !== undefined) handOver(topmost);
}

/** Gives `made`, which this process has made, and all in it to the user who should own `place`. */
export function handOver(made: string, place: string = made): void {
  if (!isRoot()) return;
  const replaced = place === made ? undefined : statsOf(place);
  const owner = replaced?.isFile() ? replaced : userOf(dirname(place));
  if (owner) give(made, owner);
}

/** For a folder that is written in place, or by another program. It is handed over after Ctrl-C too. */
export function handOverAtExit(folder: string): void {
  if (!isRoot() || dueAtExit?.has(folder)) return;
  const owner = userOf(statsOf(folder) ? folder : dirname(folder));
  if (owner === undefined) return;
  (dueAtExit ??= new Set()).add(folder);
  ifAbandoned(() => give(folder, owner));
}

/** An ordinary user cannot give the open `file` away, but can keep a group that they are in. */
export function keepGroup(file: number, { gid }: Owner): void {
  if (process.platform !== "win32" && !isRoot()) ifAllowed(() => fs.fchownSync(file, -1, gid));
}

function isRoot(): boolean {
  return process.geteuid?.() === ROOT;
}

/** `undefined` for a folder of root's, or of everyone's. */
function userOf(folder: string): Owner | undefined {
  const stats = ifAllowed(() => fs.statSync(folder));
  return stats && stats.uid !== ROOT && !(stats.mode & STICKY) ? stats : undefined;
}

/** Follows no link. Best effort, since a container or a network disk may deny root the right. */
function give(path: string, owner: Owner): void {
  const stats = statsOf(path);
  if (stats === undefined) return;
  const isNew = isNewAndRoots(stats);
  if (stats.isDirectory() && (isNew || stats.uid === owner.uid))
    for (const name of ifAllowed(() => fs.readdirSync(path)) ?? []) give(join(path, name), owner);
  if (isNew) ifAllowed(() => fs.lchownSync(path, owner.uid, owner.gid));
}

/** Root keeps what it had before this command, and a hard link, whose other name may be anywhere. */
function isNewAndRoots(stats: fs.Stats): boolean {
  if (stats.uid !== ROOT || (stats.nlink > 1 && !stats.isDirectory())) return false;
  // Some file systems keep whole seconds only.
  const rounding = stats.ctimeMs % 1000 === 0 ? 1000 : 0;
  return stats.ctimeMs + rounding >= Date.now() - process.uptime() * 1000;
}

function statsOf(path: string): fs.Stats | undefined {
  return ifAllowed(() => fs.lstatSync(path, { throwIfNoEntry: false }));
}

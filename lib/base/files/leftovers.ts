// Temporary files, and their removal after an interrupt or a kill.

import { lstatSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { systemCode } from "../errors/index.ts";
import { ifAllowed } from "./read.ts";
import { removeTree } from "./remove.ts";

const TEMPORARY = /^\..*\.(\d+)-([0-9a-z]+)\.cog-tmp$/s;
const STALE_MS = 60 * 60 * 1000;
/** Containers share process IDs, so a temporary name also has a random part. */
const RUN = Math.random().toString(36).slice(2, 10);
/** How much of the original name is kept, in UTF-16 units, so that the whole fits in 255 bytes. */
const NAME_LENGTH = 64;

const usedFolders = new Set<string>();
const cleanUps = new Set<() => void>();
let onFirst: (() => void) | undefined;
let named = 0;

/** A hidden name beside `path` that no other process picks. The first call for a folder removes its stale temporaries. */
export function temporaryName(path: string): string {
  const folder = dirname(path);
  if (!usedFolders.has(folder)) {
    usedFolders.add(folder);
    ifAbandoned(() => sweep(folder, (_file, _pid, tag) => tag.startsWith(RUN)));
    sweep(folder, isStale);
  }
  const name = basename(path).slice(0, NAME_LENGTH);
  return join(folder, `.${name}.${process.pid}-${RUN}${named++}.cog-tmp`);
}

/** Registers `cleanUp` with `abandonWork`. Returns the function that unregisters it. */
export function ifAbandoned(cleanUp: () => void): () => void {
  onFirst?.();
  onFirst = undefined;
  cleanUps.add(cleanUp);
  return () => cleanUps.delete(cleanUp);
}

/** Calls `listener` just before this process first makes something that `abandonWork` would remove. */
export function beforeFirstTemporary(listener: (() => void) | undefined): void {
  onFirst = listener;
}

/** Removes all that is unfinished, for a process that is about to end. */
export function abandonWork(): void {
  for (const cleanUp of [...cleanUps].toReversed()) ifAllowed(cleanUp);
}

/** Removes what killed commands left in `folder`, which only this machine's processes write to. */
export function removeLeftovers(folder: string): void {
  sweep(folder, (file, pid, tag) =>
    pid === process.pid ? !tag.startsWith(RUN) : !isRunning(pid) || isStale(file),
  );
}

function sweep(folder: string, isLeft: (file: string, pid: number, tag: string) => boolean): void {
  for (const name of ifAllowed(() => readdirSync(folder)) ?? []) {
    const [, pid, tag] = TEMPORARY.exec(name) ?? [];
    if (tag === undefined) continue;
    const file = join(folder, name);
    ifAllowed(() => isLeft(file, Number(pid), tag) && removeTree(file));
  }
}

/** Uses the change time, since a new hard link has its file's old modification time. */
function isStale(file: string): boolean {
  return Date.now() - lstatSync(file).ctimeMs > STALE_MS;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}

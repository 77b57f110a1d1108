// This runs before any other code is loaded, so it imports nothing of ours.

import { existsSync, readdirSync, readFileSync, readlinkSync, type Stats, statSync } from "node:fs";

const FORMAT = 2;

export interface Invocation {
  readonly folder: string;
  readonly words: readonly (string | undefined)[];
}

export type Mark = readonly [path: string, mark: string];

export interface Inputs {
  /** Files with the bytes that were used, one character a byte. */
  readonly contents: readonly (readonly [path: string, bytes: string])[];
  /** Files and folders that are told by size and time, since they may be absent or hold secrets. */
  readonly marks: readonly Mark[];
  /** All that `target/cogs` holds. */
  readonly links: readonly (readonly [name: string, target: string])[];
}

interface Stamp extends Inputs {
  readonly key: string;
}

export function stampPath(root: string): string {
  return `${root}/target/.cog-stamp`;
}

export function markOf(path: string): string {
  return markOfStats(statSync(path, { throwIfNoEntry: false }));
}

export function markOfStats(stats: Stats | undefined): string {
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : "";
}

export function formatStamp(invocation: Invocation, inputs: Inputs): string {
  return JSON.stringify({ key: keyOf(invocation), ...inputs } satisfies Stamp);
}

/** How many cogs are linked, if this very command left a stamp here and all that it names is unchanged. */
export function linksIfUnchanged(invocation: Invocation): number | undefined {
  try {
    const { folder } = invocation;
    const { key, contents, marks, links } = JSON.parse(
      readFileSync(stampPath(folder), "utf8"),
    ) as Stamp;
    const cogs = `${folder}/target/cogs`;
    const isUnchanged =
      key === keyOf(invocation) &&
      contents.every(([path, bytes]) => readFileSync(path, "latin1") === bytes) &&
      marks.every(([path, mark]) => markOf(path) === mark) &&
      readdirSync(cogs).length === links.length &&
      links.every(
        ([name, target]) => readlinkSync(`${cogs}/${name}`) === target && existsSync(target),
      );
    return isUnchanged ? links.length : undefined;
  } catch {
    // With no stamp, or one that cannot be read, the install simply runs.
    return undefined;
  }
}

/** No one can choose a folder's change time, so a stamp that was copied or checked out never counts. */
function keyOf({ folder, words }: Invocation): string {
  return JSON.stringify([FORMAT, folder, markOf(`${folder}/target/cogs`), words]);
}

// `.cog-installed`: what the last install put in `target/cogs`. It lies beside the real `folder`.

import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { ifAllowed, readLimited, removeFile, writeAtomic } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";

const FORMAT = 1;
/** The modification time that cog gives a record. Git cannot set one, and any edit changes it. */
const OWN_TIME = new Date("2020-01-01T00:00:00Z");

export type Placing = "link" | "copy";

export interface Installed {
  readonly placing: Placing;
  readonly names: readonly string[];
}

/** A record that is damaged, too large or not a plain file counts as none. */
export function readInstalled(folder: string): Installed | undefined {
  try {
    const { format, placing, names } = JSON.parse(textOf(folder) ?? "") as Record<string, unknown>;
    if (format !== FORMAT || !Array.isArray(names)) return undefined;
    return { placing: placing === "copy" ? "copy" : "link", names: names.map(String) };
  } catch {
    return undefined;
  }
}

/** False for a record that was checked out, edited, or written by an older cog. */
export function isWrittenByCog(folder: string): boolean {
  return statsOf(folder)?.mtimeMs === OWN_TIME.getTime();
}

export function recordInstalled(folder: string, { placing, names }: Installed): void {
  const path = recordPath(folder);
  const text = JSON.stringify({ format: FORMAT, placing, names: names.toSorted() });
  if (textOf(folder) !== text) {
    const old = statsOf(folder);
    if (old && !old.isFile() && !old.isDirectory()) removeFile(path);
    writeAtomic(path, text, { disposable: placing === "link" });
  }
  if (!isWrittenByCog(folder)) ifAllowed(() => fs.lutimesSync(path, OWN_TIME, OWN_TIME));
}

function recordPath(folder: string): string {
  return join(dirname(folder), ".cog-installed");
}

function statsOf(folder: string): fs.Stats | undefined {
  return ifAllowed(() => fs.lstatSync(recordPath(folder), { throwIfNoEntry: false }));
}

function textOf(folder: string): string | undefined {
  const stats = statsOf(folder);
  if (!stats?.isFile() || stats.size > LIMITS.lockBytes) return undefined;
  return readLimited(recordPath(folder), LIMITS.lockBytes)?.toString();
}

// Older versions of cog make the store's folders read-only, which stops `rm -rf`.

import { readdirSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { ifAllowed, makeDeletable, makeFolder } from "../base/files/index.ts";

/** An empty folder, whose time says when all entries were last known to be deletable. */
const MARKER = "deletable";
const PARTS = ["cogs", "builds"];
const OWNER_WRITES = 0o200;

/** Makes the entries that an older cog has added deletable. Unless there may be some, it reads no entry. */
export function makeStoreDeletable(store: string): void {
  // A store that its owner has made read-only stays so.
  if (!hasChanged(store) || !isWritable(store)) return;
  for (const part of [...PARTS, "tmp"])
    for (const name of ifAllowed(() => readdirSync(join(store, part))) ?? []) {
      const entry = join(store, part, name);
      if (!isWritable(part === "cogs" ? join(entry, "tree") : entry) || part === "tmp")
        makeDeletable(entry);
    }
}

/** Call it after `makeStoreDeletable` and any changes of one's own. */
export function markStoreDeletable(store: string): void {
  if (!hasChanged(store) || !isWritable(store)) return;
  ifAllowed(() => {
    const [marker, now] = [join(store, MARKER), new Date()];
    makeFolder(marker);
    utimesSync(marker, now, now);
  });
}

function hasChanged(store: string): boolean {
  const timeOf = (name: string): number =>
    ifAllowed(() => statSync(join(store, name), { throwIfNoEntry: false }))?.mtimeMs ?? 0;
  return Math.max(...PARTS.map(timeOf)) > timeOf(MARKER);
}

/** By its mode, which holds for root too. */
function isWritable(folder: string): boolean {
  return Boolean((ifAllowed(() => statSync(folder))?.mode ?? 0) & OWNER_WRITES);
}

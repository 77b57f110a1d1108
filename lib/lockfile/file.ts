import { readdirSync } from "node:fs";
import { join } from "node:path";
import { readText, writeAtomic } from "../files/index.ts";
import { LIMITS } from "../limits/index.ts";
import { encodeText, PLAIN_STYLE, type StyledText } from "../text/index.ts";
import { formatLock } from "./format.ts";
import type { LockedCog } from "./model.ts";
import { parseLock } from "./parse.ts";

const LOCK_NAME = "Verum.lock";

export interface LockFile {
  readonly path: string;
  /** `undefined` while the project has no lock. */
  readonly saved: StyledText | undefined;
  readonly cogs: readonly LockedCog[];
}

export function readLock(folder: string): LockFile {
  const names = readdirSync(folder).filter(
    (name) => name.toLowerCase() === LOCK_NAME.toLowerCase(),
  );
  const path = join(folder, names.includes(LOCK_NAME) ? LOCK_NAME : (names[0] ?? LOCK_NAME));
  const saved = readText(path, LIMITS.lockBytes);
  return { path, saved, cogs: saved ? parseLock(saved.text, path) : [] };
}

/** Writes `cogs` in the file's own encoding and line ends, unless it says the same already. */
export function writeLock(lock: LockFile, cogs: readonly LockedCog[]): void {
  const text = formatLock(cogs);
  if (lock.saved && text === formatLock(lock.cogs)) return;
  const style = lock.saved?.style ?? PLAIN_STYLE;
  writeAtomic(lock.path, encodeText({ text: text.replaceAll("\n", style.newline), style }));
}

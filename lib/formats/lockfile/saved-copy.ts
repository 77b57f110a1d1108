// The home keeps a copy of each project's lock, since `verum` drops our pins when it rewrites one.

import { join } from "node:path";
import { ifAllowed, readLimited, writeAtomic } from "../../base/files/index.ts";
import { sha256Hex } from "../signing/index.ts";

export function savedLocksFolder(home: string): string {
  return join(home, "cache/cog-v1/locks");
}

export function savedLockPath(home: string, root: string): string {
  return join(savedLocksFolder(home), sha256Hex(root).slice(0, 32));
}

/** Best effort: without the copy, the pins are taken from the registry again. */
export function saveLockCopy(home: string, root: string, bytes: Buffer): void {
  const path = savedLockPath(home, root);
  ifAllowed(() => {
    if (!readLimited(path, Infinity)?.equals(bytes)) writeAtomic(path, bytes, { disposable: true });
  });
}

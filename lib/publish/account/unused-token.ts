// A token that is piped from `cog registry user add` exists nowhere else, so a failed login saves it
// in a file of its own. No command reads that file, since the address may have been the mistake.

import { join } from "node:path";
import { removeFile, writeAtomic } from "../../base/files/index.ts";
import { sha256Hex } from "../../formats/signing/index.ts";
import type { Home } from "../../project/home/index.ts";

/** Returns the file's path. */
export function saveUnusedToken(home: Home, token: string): string {
  const path = pathOf(home, token);
  writeAtomic(path, `${token}\n`, { mode: 0o600 });
  return path;
}

export function removeUnusedToken(home: Home, token: string): void {
  removeFile(pathOf(home, token));
}

function pathOf(home: Home, token: string): string {
  return join(home.folder, `unused-token-${sha256Hex(token).slice(0, 8)}`);
}

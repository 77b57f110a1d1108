import { chmodSync, lstatSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ifExists } from "./read.ts";

/** Removes `path` and all below it, read-only folders included. Links are never followed. */
export function removeTree(path: string): void {
  if (ifExists(() => lstatSync(path))?.isDirectory()) ifExists(() => makeWritable(path));
  rmSync(path, { recursive: true, force: true });
}

function makeWritable(folder: string): void {
  chmodSync(folder, 0o755);
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) makeWritable(join(folder, entry.name));
  }
}

import { execFileSync } from "node:child_process";
import { cog, type RunOptions } from "./command.ts";
import { readTree, scratch, type Tree, writeTree } from "./scratch.ts";

export const GEARS = '[cog]\nname = "gears"\nversion = "1.0.0"\n';

/** A new folder with the cog `gears`; `more` follows its `[cog]` keys. */
export function gearsFolder(files: Tree = {}, more = ""): string {
  return writeTree(scratch(), { "verum.toml": GEARS + more, ...files });
}

/** Runs `cog pack`, and reads back what `tar -xzf` makes of the archive. */
export async function packed(options: RunOptions, ...args: string[]) {
  const { stdout } = await cog(["pack", ...args], options).succeeds();
  const folder = scratch();
  execFileSync("tar", ["-xzf", stdout.trim(), "-C", folder]);
  return readTree(folder);
}

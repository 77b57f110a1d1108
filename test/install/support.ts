import { join } from "node:path";
import { scratch, writeTree } from "../support/scratch.ts";

/** The environment of a command that finds the machine just started. */
export function afterReboot(): Record<string, string> {
  const folder = writeTree(scratch(), { "boot.cjs": 'require("node:os").uptime = () => 0;' });
  return { NODE_OPTIONS: `--require ${JSON.stringify(join(folder, "boot.cjs"))}` };
}

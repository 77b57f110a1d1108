// What the last install put in `target/cogs`. A folder that it does not list is never replaced or removed.

import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { writeAtomic } from "../../base/files/index.ts";

const FORMAT = 1;

export type Placing = "link" | "copy";

interface Installed {
  readonly placing: Placing;
  readonly names: readonly string[];
}

/** `folder` is the real path of `target/cogs`. A record that is damaged counts as none. */
export function readInstalled(folder: string): Installed | undefined {
  try {
    const { format, placing, names } = JSON.parse(textOf(folder) ?? "{}") as Record<
      string,
      unknown
    >;
    if (format !== FORMAT || !Array.isArray(names)) return undefined;
    return { placing: placing === "copy" ? "copy" : "link", names: names.map(String) };
  } catch {
    return undefined;
  }
}

/** The folders that are ours. */
export function copiesIn(folder: string, installed: Installed | undefined): Set<string> {
  if (installed?.placing !== "copy") return new Set();
  const listed = new Set(installed.names);
  const entries = fs.readdirSync(folder, { withFileTypes: true });
  return new Set(
    entries.flatMap((entry) => (entry.isDirectory() && listed.has(entry.name) ? entry.name : [])),
  );
}

export function recordInstalled(folder: string, { placing, names }: Installed): void {
  const text = JSON.stringify({ format: FORMAT, placing, names: names.toSorted() });
  const old = textOf(folder);
  if (old === text) return;
  // A link in its place is not written through.
  if (old === undefined) fs.rmSync(recordPath(folder), { force: true });
  writeAtomic(recordPath(folder), text, { disposable: placing === "link" });
}

/** Beside the real folder, so that a checked-out link cannot pass the user's other folders off as copies. */
function recordPath(folder: string): string {
  return join(dirname(folder), ".cog-installed");
}

function textOf(folder: string): string | undefined {
  const path = recordPath(folder);
  const isFile = fs.lstatSync(path, { throwIfNoEntry: false })?.isFile();
  return isFile ? fs.readFileSync(path, "utf8") : undefined;
}

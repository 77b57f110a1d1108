// Which projects use the store: one small file for each, which only a prune reads.

import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { CogError } from "../base/errors/index.ts";
import { ifAllowed, writeAtomic } from "../base/files/index.ts";
import { sha256Hex } from "../formats/signing/index.ts";

const FORMAT = 1;

export function projectRecordPath(store: string, root: string): string {
  return join(store, "projects", sha256Hex(root).slice(0, 32));
}

/** Best effort: a store that cannot be written to cannot be pruned by this user either. */
export function writeProjectRecord(store: string, root: string): void {
  const path = projectRecordPath(store, root);
  const text = JSON.stringify({ format: FORMAT, root });
  ifAllowed(() => {
    if (statSync(path, { throwIfNoEntry: false })?.size !== Buffer.byteLength(text))
      writeAtomic(path, text, { disposable: true });
  });
}

/** The project's folder; `undefined` if the record is damaged. */
export function readProjectRecord(path: string): string | undefined {
  let record: { format?: unknown; root?: unknown };
  try {
    record = { ...(JSON.parse(readFileSync(path, "utf8")) as object) };
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
  if (typeof record.format === "number" && record.format > FORMAT)
    throw new CogError("newer-store", `${path} was written by a newer cog`, {
      hint: "upgrade cog",
    });
  return typeof record.root === "string" ? record.root : undefined;
}

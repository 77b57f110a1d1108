// What a folder really holds, to set against what it should.

import { readdirSync } from "node:fs";
import type { ArchiveFile } from "../archive/index.ts";
import { hashFile, ifExists } from "../base/files/index.ts";
import { compareText } from "../base/text/index.ts";

interface FileChange {
  readonly path: string;
  readonly change: "changed" | "missing" | "added";
}

/** Everything below `folder` but folders. A link or a device is not read, and has a hash that no file has. */
export function hashTree(folder: string, prefix: string = ""): ArchiveFile[] {
  const entries = ifExists(() => readdirSync(folder, { withFileTypes: true })) ?? [];
  return entries.flatMap((entry) => {
    const [place, path] = [`${folder}/${entry.name}`, prefix + entry.name];
    if (entry.isDirectory()) return hashTree(place, `${path}/`);
    const hashed = entry.isFile() ? ifExists(() => hashFile(place)) : undefined;
    return { path, size: 0, sha256: "", ...hashed };
  });
}

export function fileChanges(
  expected: readonly ArchiveFile[],
  found: readonly ArchiveFile[],
): FileChange[] {
  const left = new Map(found.map((file) => [file.path, file]));
  const changes: FileChange[] = [];
  for (const { path, size, sha256 } of expected) {
    const file = left.get(path);
    left.delete(path);
    if (file?.sha256 !== sha256 || file.size !== size)
      changes.push({ path, change: file ? "changed" : "missing" });
  }
  for (const path of left.keys()) changes.push({ path, change: "added" });
  return changes.sort((one, other) => compareText(one.path, other.path));
}

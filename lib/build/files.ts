// Lists of files with their sizes and hashes, for both sources and outputs.

import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";

export type ListedFile = readonly [path: string, size: number, sha256: string];

const chunk = Buffer.allocUnsafe(256 * 1024);

/** Lists the file at `location` under the name `path`. */
export function listFile(path: string, location: string): ListedFile {
  const hash = createHash("sha256");
  const file = fs.openSync(location, "r");
  try {
    let size = 0;
    for (let read; (read = fs.readSync(file, chunk)) > 0; size += read)
      hash.update(chunk.subarray(0, read));
    return [path, size, hash.digest("hex")];
  } finally {
    fs.closeSync(file);
  }
}

/** Copies `source` to `path` below `folder`, and lists the copy. */
export function copyFile(source: string, folder: string, path: string, mode: number): ListedFile {
  const copy = join(folder, path);
  fs.mkdirSync(dirname(copy), { recursive: true });
  fs.copyFileSync(source, copy, fs.constants.COPYFILE_FICLONE);
  fs.chmodSync(copy, mode);
  return listFile(path, copy);
}

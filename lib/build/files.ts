// Lists of files with their sizes and hashes, for both sources and outputs.

import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { hashFile } from "../base/files/index.ts";
import type { ListedFile } from "../store/index.ts";

/** Lists the file at `location` under the name `path`. */
export function listFile(path: string, location: string): ListedFile {
  const { size, sha256 } = hashFile(location);
  return [path, size, sha256];
}

/** Copies `source` to `path` below `folder`, and lists the copy. */
export function copyFile(source: string, folder: string, path: string, mode: number): ListedFile {
  const copy = join(folder, path);
  fs.mkdirSync(dirname(copy), { recursive: true });
  fs.copyFileSync(source, copy, fs.constants.COPYFILE_FICLONE);
  fs.chmodSync(copy, mode);
  return listFile(path, copy);
}

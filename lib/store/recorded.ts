import * as v from "valibot";
import type { ArchiveFile } from "../archive/index.ts";
import { type ListedFile, readRecord } from "./entry.ts";

/** How the records of cogs and of builds list their files. */
export function isFileList(value: unknown): value is ListedFile[] {
  return v.is(v.array(v.tuple([v.string(), v.number(), v.string()])), value);
}

/** The files that the entry in `folder` says it has; `undefined` if its record is damaged. */
export function recordedFiles(folder: string): ArchiveFile[] | undefined {
  const files: unknown = readRecord(folder)?.files;
  return isFileList(files)
    ? files.map(([path, size, sha256]) => ({ path, size, sha256 }))
    : undefined;
}

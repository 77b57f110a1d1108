import * as v from "valibot";
import type { ArchiveFile } from "../archive/index.ts";
import { readRecord } from "./entry.ts";

/** The files that the entry in `folder` says it has; `undefined` if its record is damaged. */
export function recordedFiles(folder: string): ArchiveFile[] | undefined {
  const files: unknown = readRecord(folder)?.files;
  return v.is(v.array(v.tuple([v.string(), v.number(), v.string()])), files)
    ? files.map(([path, size, sha256]) => ({ path, size, sha256 }))
    : undefined;
}

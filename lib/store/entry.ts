import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { ifExists } from "../files/index.ts";
import type { ReleaseFacts } from "../protocol/index.ts";
import type { Digest } from "../signing/index.ts";

export const ENTRY_FORMAT = 1;
export const RECORD_FILE = "entry.json";
export const ARCHIVE_FILE = "archive.cog";
export const TREE_FOLDER = "tree";

/** What was verified when the entry was made. */
export interface EntryRecord {
  readonly format: typeof ENTRY_FORMAT;
  readonly name: string;
  readonly version: string;
  readonly content: Digest;
  /** Present where the entry came from an archive. */
  readonly release?: ReleaseFacts;
  readonly files: readonly (readonly [path: string, size: number, sha256: string])[];
}

export interface StoreEntry {
  readonly address: Digest;
  readonly record: EntryRecord;
  /** Where the files are, or will be once staging is committed. */
  readonly tree: string;
}

/** `undefined` for a record that is missing, or that a power loss left empty or cut short. */
export function readRecord(folder: string): EntryRecord | undefined {
  const text = ifExists(() => readFileSync(join(folder, RECORD_FILE), "utf8"));
  try {
    const record = JSON.parse(text ?? "null") as Partial<EntryRecord> | null;
    return record?.format === ENTRY_FORMAT && Array.isArray(record.files)
      ? (record as EntryRecord)
      : undefined;
  } catch {
    return undefined;
  }
}

/** Entries are not flushed to disk, so after a power loss their files may be missing or short. */
export function hasAllBytes(folder: string, { files, release }: EntryRecord): boolean {
  const hasSize = (path: string, size: number): boolean =>
    ifExists(() => statSync(`${folder}/${path}`).size) === size;
  if (release && !hasSize(ARCHIVE_FILE, release.size)) return false;
  return files.every(([path, size]) => hasSize(`${TREE_FOLDER}/${path}`, size));
}

import { readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { hashFile, ifExists } from "../base/files/index.ts";
import type { ReleaseFacts } from "../formats/protocol/index.ts";
import { type Digest, digestHex } from "../formats/signing/index.ts";

export const ENTRY_FORMAT = 1;
export const RECORD_FILE = "entry.json";
export const ARCHIVE_FILE = "archive.cog";
export const TREE_FOLDER = "tree";

export type ListedFile = readonly [path: string, size: number, sha256: string];

/** What was verified when the entry was made. */
export interface EntryRecord {
  readonly format: typeof ENTRY_FORMAT;
  readonly name: string;
  readonly version: string;
  readonly content: Digest;
  /** Present where the entry came from an archive. */
  readonly release?: ReleaseFacts;
  readonly files: readonly ListedFile[];
}

/** As much of a record as is compared with a lock or an index. */
export type Summary = Pick<EntryRecord, "name" | "release">;

/** An entry on this machine, staged or in the store. */
export interface StoreEntry<Record extends Summary = EntryRecord> {
  readonly address: Digest;
  readonly record: Record;
  /** Where its files are now. */
  readonly tree: string;
}

export function storeFolder(home: string): string {
  return join(home, "store/cog-v1");
}

export function archiveFile(store: string, address: Digest): string {
  return join(store, "cogs", digestHex(address), ARCHIVE_FILE);
}

/** `undefined` for a record that is missing, or that a power loss left empty or cut short. */
export function readRecord(folder: string): EntryRecord | undefined {
  const text = ifExists(() => readFileSync(`${folder}/${RECORD_FILE}`, "utf8"));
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
export function isWholeEntry(
  folder: string,
  record: EntryRecord | undefined = readRecord(folder),
): boolean {
  const tree = `${folder}/${TREE_FOLDER}/`;
  const hasSize = (file: ListedFile): boolean => statSync(tree + file[0]).size === file[1];
  return ifExists(() => record?.files.every(hasSize) && hasArchive(folder, record)) ?? false;
}

/**
 * The compiler's cache has a hard link to the archive, through which another program may have written.
 * The record is written last, so an archive that is newer than it is hashed.
 */
function hasArchive(folder: string, { release }: EntryRecord): boolean {
  if (release === undefined) return true;
  const archive = `${folder}/${ARCHIVE_FILE}`;
  const { size, mtimeMs } = statSync(archive);
  if (size !== release.size) return false;
  return (
    mtimeMs <= statSync(`${folder}/${RECORD_FILE}`).mtimeMs ||
    hashFile(archive).sha256 === basename(folder)
  );
}

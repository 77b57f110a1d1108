import { lstatSync, readdirSync, readFileSync, statSync } from "node:fs";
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

/** The folders of the entry's tree, relative to it. The tree's own is `""`, and the others end in `/`. */
export function treeFolders({ files }: EntryRecord): Set<string> {
  const folders = new Set([""]);
  for (const [path] of files)
    for (let at = path.indexOf("/"); at >= 0; at = path.indexOf("/", at + 1))
      folders.add(path.slice(0, at + 1));
  return folders;
}

/**
 * A power loss may leave files missing or short, an editor may replace or add one, and a program may
 * write through the compiler's hard link to the archive. The record is written last, so only what is
 * newer than it has to be read.
 */
export function isWholeEntry(
  folder: string,
  record: EntryRecord | undefined = readRecord(folder),
): boolean {
  return record !== undefined && (ifExists(() => matchesRecord(folder, record)) ?? false);
}

function matchesRecord(folder: string, record: EntryRecord): boolean {
  const { files, release } = record;
  const recorded = statSync(`${folder}/${RECORD_FILE}`).mtimeMs;
  const isIntact = (path: string, size: number, sha256: string, trustsTime = true): boolean => {
    const stats = lstatSync(path);
    if (!stats.isFile() || stats.size !== size) return false;
    return (trustsTime && stats.mtimeMs <= recorded) || hashFile(path).sha256 === sha256;
  };
  const tree = `${folder}/${TREE_FOLDER}/`;
  const folders = treeFolders(record);
  const changed = [...folders].filter((below) => statSync(tree + below).mtimeMs > recorded);
  // A file that was moved in keeps its old time, but its folder's changes.
  const isUntouched = changed.length === 0;
  return (
    files.every(([path, size, sha256]) => isIntact(tree + path, size, sha256, isUntouched)) &&
    (isUntouched ||
      !hasAdded(tree, changed, new Set([...folders, ...files.map(([path]) => path)]))) &&
    (!release || isIntact(`${folder}/${ARCHIVE_FILE}`, release.size, basename(folder)))
  );
}

function hasAdded(tree: string, folders: readonly string[], known: ReadonlySet<string>): boolean {
  return folders.some((below) =>
    readdirSync(tree + below).some(
      (name) => !known.has(below + name) && !known.has(`${below}${name}/`) && !isLitter(name),
    ),
  );
}

/** What a viewer leaves, such as `.DS_Store` or a swap file. The compiler does not read it. */
function isLitter(name: string): boolean {
  return name.startsWith(".") && !name.endsWith(".vr");
}

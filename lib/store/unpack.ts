// Fills an entry's folder, which is out of sight. Any thread may do it.

import * as fs from "node:fs";
import { folderSink, verifyArchive } from "../archive/index.ts";
import { describeRelease } from "../formats/protocol/index.ts";
import type { Digest } from "../formats/signing/index.ts";
import {
  ARCHIVE_FILE,
  ENTRY_FORMAT,
  type EntryRecord,
  RECORD_FILE,
  type StoreEntry,
  TREE_FOLDER,
} from "./entry.ts";

const READ_ONLY = { mode: 0o444 } as const;

/** Verifies an archive while it unpacks it into the new `folder`. With `checksum`, it must be that archive. */
export async function unpackArchive(
  folder: string,
  input: Uint8Array | AsyncIterable<Uint8Array>,
  checksum?: Digest,
): Promise<StoreEntry> {
  fs.mkdirSync(folder);
  const sink = folderSink(`${folder}/${TREE_FOLDER}`);
  const copy = `${folder}/${ARCHIVE_FILE}`;
  if (input instanceof Uint8Array) fs.writeFileSync(copy, input, READ_ONLY);
  const archive = await verifyArchive(
    input instanceof Uint8Array ? input : copyingTo(copy, input),
    { checksum, sink },
  );
  const { name, version } = archive.manifest.cog;
  const files = archive.files.map(({ path, size, sha256 }) => [path, size, sha256] as const);
  const facts = {
    name,
    version,
    content: archive.content,
    release: describeRelease(archive),
    files,
  };
  return seal(folder, sink.folders, archive.checksum, facts);
}

/** Writes the entry's record, last. The files are read-only; the folders are not, or `rm -rf` could not empty them. */
export function seal(
  folder: string,
  subfolders: readonly string[],
  address: Digest,
  facts: Omit<EntryRecord, "format">,
): StoreEntry {
  const record: EntryRecord = { format: ENTRY_FORMAT, ...facts };
  fs.writeFileSync(`${folder}/${RECORD_FILE}`, JSON.stringify(record), READ_ONLY);
  const tree = `${folder}/${TREE_FOLDER}`;
  // Whatever the umask, no other user may add or replace a file.
  for (const subfolder of [...subfolders, tree]) fs.chmodSync(subfolder, 0o755);
  return { address, record, tree };
}

async function* copyingTo(
  path: string,
  chunks: AsyncIterable<Uint8Array>,
): AsyncIterable<Uint8Array> {
  const file = fs.openSync(path, "wx", READ_ONLY.mode);
  try {
    for await (const chunk of chunks) {
      fs.writeFileSync(file, chunk);
      yield chunk;
    }
  } finally {
    fs.closeSync(file);
  }
}

import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { contentDigest, folderSink, verifyArchive } from "../archive/index.ts";
import { systemCode } from "../errors/index.ts";
import { ifExists, removeTree } from "../files/index.ts";
import { describeRelease } from "../protocol/index.ts";
import type { Digest } from "../signing/index.ts";
import {
  ARCHIVE_FILE,
  ENTRY_FORMAT,
  type EntryRecord,
  hasAllBytes,
  readRecord,
  RECORD_FILE,
  type StoreEntry,
  TREE_FOLDER,
} from "./entry.ts";
import { checkTree, type TreeFile, writeTree } from "./tree.ts";

const READ_ONLY = { mode: 0o444 } as const;

/** New entries, out of sight until all of them have passed every check. */
export class Staging {
  readonly #parent: string;
  readonly #destination: (address: Digest) => string;
  readonly #staged = new Map<Digest, string>();
  #folder: string | undefined;
  #slots = 0;

  constructor(parent: string, destination: (address: Digest) => string) {
    this.#parent = parent;
    this.#destination = destination;
  }

  /** Verifies an archive while it unpacks it. With `checksum`, it must be that archive. */
  async addArchive(
    input: Uint8Array | AsyncIterable<Uint8Array>,
    checksum?: Digest,
  ): Promise<StoreEntry> {
    const folder = this.#newSlot();
    const sink = folderSink(join(folder, TREE_FOLDER));
    const copy = join(folder, ARCHIVE_FILE);
    if (input instanceof Uint8Array) fs.writeFileSync(copy, input, READ_ONLY);
    const archive = await verifyArchive(
      input instanceof Uint8Array ? input : copyingTo(copy, input),
      { checksum, sink },
    );
    const { name, version } = archive.manifest.cog;
    const files = archive.files.map(({ path, size, sha256 }) => [path, size, sha256] as const);
    const record = {
      name,
      version,
      content: archive.content,
      release: describeRelease(archive),
      files,
    };
    return this.#finish(folder, sink.folders, archive.checksum, record);
  }

  /** Stages plain files, as git and IPFS give them. The entry's address is their `content` digest. */
  async addTree(
    cog: Pick<EntryRecord, "name" | "version">,
    files: readonly TreeFile[],
  ): Promise<StoreEntry> {
    checkTree(files);
    const folder = this.#newSlot();
    const sink = folderSink(join(folder, TREE_FOLDER));
    const written = await writeTree(files, sink);
    const content = contentDigest(written);
    const listed = written.map(({ path, size, sha256 }) => [path, size, sha256] as const);
    return this.#finish(folder, sink.folders, content, {
      name: cog.name,
      version: cog.version,
      content,
      files: listed,
    });
  }

  /** Moves every staged entry into the store, each by one rename. */
  commit(): void {
    for (const [address, staged] of this.#staged) {
      const destination = this.#destination(address);
      if (moveIn(staged, destination)) continue;
      // Another install got there first, which is as good; a damaged entry gives way.
      const record = readRecord(destination);
      if (record && hasAllBytes(destination, record)) continue;
      ifExists(() => fs.renameSync(destination, `${staged}-damaged`));
      moveIn(staged, destination);
    }
    this.#staged.clear();
  }

  discard(): void {
    if (this.#folder !== undefined) removeTree(this.#folder);
  }

  #newSlot(): string {
    if (this.#folder === undefined) {
      fs.mkdirSync(this.#parent, { recursive: true });
      this.#folder = fs.mkdtempSync(join(this.#parent, `${process.pid}-`));
    }
    const slot = join(this.#folder, String(this.#slots++));
    fs.mkdirSync(slot);
    return slot;
  }

  #finish(
    folder: string,
    subfolders: Iterable<string>,
    address: Digest,
    facts: Omit<EntryRecord, "format">,
  ): StoreEntry {
    const record: EntryRecord = { format: ENTRY_FORMAT, ...facts };
    fs.writeFileSync(join(folder, RECORD_FILE), JSON.stringify(record), READ_ONLY);
    for (const subfolder of [...subfolders, join(folder, TREE_FOLDER)])
      fs.chmodSync(subfolder, 0o555);
    this.#staged.set(address, folder);
    return { address, record, tree: join(this.#destination(address), TREE_FOLDER) };
  }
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

/** Answers false if `destination` is taken. */
function moveIn(staged: string, destination: string): boolean {
  try {
    fs.renameSync(staged, destination);
    return true;
  } catch (error) {
    if (fs.existsSync(destination)) return false;
    if (systemCode(error) !== "ENOENT" || !fs.existsSync(staged)) throw error;
    fs.mkdirSync(dirname(destination), { recursive: true });
    return moveIn(staged, destination);
  }
}

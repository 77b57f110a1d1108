import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { contentDigest, folderSink } from "../archive/index.ts";
import { CogError, systemCode } from "../base/errors/index.ts";
import { ifAbandoned, ifExists, makeFolder, removeTree, renamePath } from "../base/files/index.ts";
import type { Digest } from "../formats/signing/index.ts";
import {
  type EntryRecord,
  isWholeEntry,
  type StoreEntry,
  type Summary,
  TREE_FOLDER,
} from "./entry.ts";
import { RECEIPTS_FILE } from "./receipts.ts";
import type { Store } from "./store.ts";
import { checkTree, type TreeFile, writeTree } from "./tree.ts";
import { seal, unpackArchive } from "./unpack.ts";
import { Unpackers } from "./unpackers.ts";

/** Stages an archive that was unpacked before anyone asked for it. */
export type UnpackedAhead = () => StoreEntry<Summary>;

/** New entries, out of sight until all of them have passed every check. */
export class Staging {
  readonly #parent: string;
  readonly #store: Store;
  readonly #distrusted: Set<Digest>;
  readonly #staged = new Map<Digest, StoreEntry<Summary>>();
  readonly #unpackers = new Unpackers();
  #end: AbortController | undefined;
  #folder: string | undefined;
  #slots = 0;
  #forget: (() => void) | undefined;

  /** An entry in `distrusted` is replaced however whole it looks, and then leaves that set. */
  constructor(parent: string, store: Store, distrusted: Set<Digest>) {
    this.#parent = parent;
    this.#store = store;
    this.#distrusted = distrusted;
  }

  read(address: Digest): StoreEntry<Summary> | undefined {
    return this.#staged.get(address) ?? this.#store.read(address);
  }

  /** Verifies an archive while it unpacks it. With `checksum`, it must be that archive. */
  async addArchive(
    input: Uint8Array | AsyncIterable<Uint8Array>,
    checksum?: Digest,
  ): Promise<StoreEntry> {
    return this.#adopt(await unpackArchive(this.#newSlot(), input, checksum));
  }

  /** Says that about so many archives will come to `unpackAhead`. */
  expect(archives: number): void {
    this.#unpackers.prepare(archives);
  }

  /** Room for the bytes of `unpackAhead`. */
  allocate(size: number): Uint8Array {
    return this.#unpackers.buffers.take(size);
  }

  /** As `addArchive` on whichever thread is free, but `undefined` for any fault. */
  unpackAhead(bytes: Uint8Array, checksum: Digest): Promise<UnpackedAhead | undefined> {
    this.discarded.throwIfAborted();
    const folder = this.#newSlot();
    const tree = `${folder}/${TREE_FOLDER}`;
    return this.#unpackers
      .unpack({ id: this.#slots, folder, bytes, checksum })
      .then((record) => record && (() => this.#adopt({ address: checksum, record, tree })));
  }

  #adopt<Entry extends StoreEntry<Summary>>(entry: Entry): Entry {
    this.#staged.set(entry.address, entry);
    return entry;
  }

  get discarded(): AbortSignal {
    return (this.#end ??= new AbortController()).signal;
  }

  /** Stages plain files, as git and IPFS give them. The entry's address is their `content` digest. */
  async addTree(
    cog: Pick<EntryRecord, "name" | "version">,
    files: readonly TreeFile[],
    expected?: Digest,
  ): Promise<StoreEntry> {
    checkTree(files);
    const folder = this.#newSlot();
    const sink = folderSink(join(folder, TREE_FOLDER));
    const written = await writeTree(files, sink);
    const content = contentDigest(written);
    if (expected !== undefined && content !== expected)
      throw new CogError("checksum-mismatch", "its files do not have the expected digest");
    const listed = written.map(({ path, size, sha256 }) => [path, size, sha256] as const);
    const facts = { name: cog.name, version: cog.version, content, files: listed };
    return this.#adopt(seal(folder, sink.folders, content, facts));
  }

  /** Moves those of `addresses` that are staged into the store, each by one rename. Returns how many were new. */
  commit(addresses: readonly Digest[]): number {
    // The threads wind down meanwhile.
    void this.#unpackers.stop();
    return addresses.filter((address) => {
      const entry = this.#staged.get(address);
      if (entry === undefined) return false;
      const [staged, destination] = [dirname(entry.tree), this.#store.entryFolder(address)];
      const isDistrusted = this.#distrusted.delete(address);
      this.#staged.delete(address);
      if (moveIn(staged, destination)) return true;
      // Another install got there first, which is as good; a damaged entry gives way.
      if (!isDistrusted && isWholeEntry(destination)) return false;
      ifExists(() => renamePath(join(destination, RECEIPTS_FILE), join(staged, RECEIPTS_FILE)));
      ifExists(() => renamePath(destination, `${staged}-damaged`));
      const isMoved = moveIn(staged, destination);
      if (isMoved && !isDistrusted) this.#store.reportRestored(entry.record.name);
      return isMoved;
    }).length;
  }

  async discard(): Promise<void> {
    this.#end?.abort();
    await this.#unpackers.stop();
    if (this.#folder !== undefined) removeTree(this.#folder);
    this.#forget?.();
  }

  /** There is no time to wait for the threads. Each may end one more write, but not in a folder that has moved. */
  #abandon(): void {
    void this.#unpackers.stop();
    if (this.#folder === undefined) return;
    renamePath(this.#folder, `${this.#folder}-abandoned`);
    for (const suffix of ["-abandoned", ""]) removeTree(this.#folder + suffix);
  }

  #newSlot(): string {
    if (this.#folder === undefined) {
      this.#forget = ifAbandoned(() => this.#abandon());
      makeFolder(this.#parent);
      this.#folder = fs.mkdtempSync(join(this.#parent, `${process.pid}-`));
    }
    return `${this.#folder}/${this.#slots++}`;
  }
}

/** Returns false if `destination` is taken. */
function moveIn(staged: string, destination: string): boolean {
  try {
    renamePath(staged, destination);
    return true;
  } catch (error) {
    if (fs.existsSync(destination)) return false;
    if (systemCode(error) !== "ENOENT" || !fs.existsSync(staged)) throw error;
    makeFolder(dirname(destination));
    return moveIn(staged, destination);
  }
}

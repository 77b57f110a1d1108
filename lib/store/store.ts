import { join } from "node:path";
import { type Digest, digestHex } from "../signing/index.ts";
import { hasAllBytes, readRecord, type StoreEntry, TREE_FOLDER } from "./entry.ts";
import { Staging } from "./staging.ts";

export class Store {
  readonly folder: string;
  readonly #entries = new Map<Digest, StoreEntry | undefined>();
  #linkedTrees: ReadonlySet<string> = new Set();

  constructor(home: string) {
    this.folder = join(home, "store/cog-v1");
  }

  entryFolder(address: Digest): string {
    return join(this.folder, "cogs", digestHex(address));
  }

  treeFolder(address: Digest): string {
    return join(this.entryFolder(address), TREE_FOLDER);
  }

  /** Trees that the project links to were looked over when it first did, and are not again. */
  assumeWhole(trees: Iterable<string>): void {
    this.#linkedTrees = new Set(trees);
  }

  /** `undefined` if the entry is absent or damaged. Takes no lock and writes nothing. */
  read(address: Digest): StoreEntry | undefined {
    if (this.#entries.has(address)) return this.#entries.get(address);
    const folder = this.entryFolder(address);
    const tree = this.treeFolder(address);
    const record = readRecord(folder);
    const isWhole = record && (this.#linkedTrees.has(tree) || hasAllBytes(folder, record));
    const entry = isWhole ? { address, record, tree } : undefined;
    this.#entries.set(address, entry);
    return entry;
  }

  /** Runs `work` with a place for new entries, which is gone afterwards; it commits what it keeps. */
  async withStaging<T>(work: (staging: Staging) => Promise<T>): Promise<T> {
    const staging = new Staging(join(this.folder, "tmp"), (address) => this.entryFolder(address));
    try {
      return await work(staging);
    } finally {
      this.#entries.clear();
      await staging.discard();
    }
  }
}

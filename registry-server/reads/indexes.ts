import { hash } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { NameKey } from "../../lib/formats/names.ts";
import type { CogIndex } from "../../lib/formats/protocol/index.ts";
import { readIndex } from "../domain/cogs.ts";
import type { Metadata } from "../storage/index.ts";
import { batchLoader } from "./batch-loader.ts";

/** Counts the JSON; the parsed entries beside it take about three times as much. */
const CACHED_BYTES = 12 * 1024 * 1024;

export interface ServedIndex {
  readonly index: CogIndex;
  readonly body: Buffer;
  readonly etag: string;
}

interface Entry {
  readonly revision: number;
  readonly served: Promise<ServedIndex>;
}

/** Short, since a batch request lists one for each cog. */
export function etagOf(body: string | Buffer): string {
  return `"${hash("sha256", body, "base64url").slice(0, 22)}"`;
}

/** Caches index entries. Every request checks the revision in the database, so none is served stale. */
export class Indexes {
  readonly #metadata: Metadata;
  readonly #revisions: (names: readonly NameKey[]) => Promise<ReadonlyMap<NameKey, number>>;
  readonly #cache = new LRUCache<NameKey, Entry>({ maxSize: CACHED_BYTES });

  constructor(metadata: Metadata) {
    this.#metadata = metadata;
    this.#revisions = batchLoader((names) => metadata.revisions(names));
  }

  /** Throws, suggesting a similar name, for a cog that was not published here. */
  async one(name: NameKey): Promise<ServedIndex> {
    const revision = (await this.#revisions([name])).get(name);
    return revision === undefined ? this.#build(name) : this.#at(name, revision);
  }

  /** Skips names that were not published here. */
  async *each(names: readonly NameKey[]): AsyncIterable<readonly [NameKey, ServedIndex]> {
    const revisions = await this.#revisions(names);
    for (const name of names) {
      const revision = revisions.get(name);
      if (revision !== undefined) yield [name, await this.#at(name, revision)];
    }
  }

  #at(name: NameKey, revision: number): Promise<ServedIndex> {
    const old = this.#cache.get(name);
    if (old?.revision === revision) return old.served;
    // The entry is read after the revision, so it is at least that new.
    const entry = { revision, served: this.#build(name) };
    this.#cache.set(name, entry, { size: 1 });
    entry.served.then(
      ({ body }) => {
        // lru-cache ignores a new size for the same object, and drops a value larger than its limit.
        const size = Math.min(body.length, CACHED_BYTES);
        if (this.#cache.peek(name) === entry) this.#cache.set(name, { ...entry }, { size });
      },
      () => this.#cache.delete(name),
    );
    return entry.served;
  }

  async #build(name: NameKey): Promise<ServedIndex> {
    const index = await readIndex(this.#metadata, name);
    const body = Buffer.from(JSON.stringify(index));
    return { index, body, etag: etagOf(body) };
  }
}

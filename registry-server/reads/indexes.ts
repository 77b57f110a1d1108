import { LRUCache } from "lru-cache";
import type { NameKey } from "../../lib/formats/names.ts";
import type { CogIndex } from "../../lib/formats/protocol/index.ts";
import { readIndex } from "../domain/cogs.ts";
import type { Metadata } from "../storage/index.ts";
import { batchLoader } from "./batch-loader.ts";
import { type Served, servedAs } from "./served.ts";

/** Counts the JSON; the parsed entries beside it take about three times as much. */
const CACHED_BYTES = 12 * 1024 * 1024;

/** Bounds what is built for a caller that stops early. */
const BUILT_TOGETHER = 250;

export interface ServedIndex extends Served {
  readonly index: CogIndex;
}

interface Entry {
  readonly revision: number;
  readonly served: Promise<ServedIndex>;
}

/** Caches index entries. Every request checks the revision in the database, so none is served stale. */
export class Indexes {
  readonly #metadata: Metadata;
  readonly #revisions: (names: readonly NameKey[]) => Promise<ReadonlyMap<NameKey, number>>;
  readonly #load: (names: readonly NameKey[]) => Promise<ReadonlyMap<NameKey, CogIndex>>;
  readonly #cache = new LRUCache<NameKey, Entry>({ maxSize: CACHED_BYTES });

  constructor(metadata: Metadata) {
    this.#metadata = metadata;
    this.#revisions = batchLoader((names) => metadata.revisions(names));
    this.#load = batchLoader((names) => metadata.indexes(names));
  }

  /** Throws, suggesting a similar name, for a cog that was not published here. */
  async one(name: NameKey): Promise<ServedIndex> {
    const revision = (await this.#revisions([name])).get(name);
    return revision === undefined ? this.#build(name) : this.#at(name, revision);
  }

  /** Skips names that were not published here. */
  async *each(names: readonly NameKey[]): AsyncIterable<readonly [NameKey, ServedIndex]> {
    const revisions = await this.#revisions(names);
    const local = names.filter((name) => revisions.has(name));
    for (let at = 0; at < local.length; at += BUILT_TOGETHER) {
      const building = local
        .slice(at, at + BUILT_TOGETHER)
        .map(async (name) => [name, await this.#at(name, revisions.get(name) ?? 0)] as const);
      yield* await Promise.all(building);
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
    const index = (await this.#load([name])).get(name) ?? (await readIndex(this.#metadata, name));
    return { index, ...servedAs(JSON.stringify(index)) };
  }
}

import { hash } from "node:crypto";
import type { NameKey } from "../../lib/formats/names.ts";
import type { CogIndex } from "../../lib/formats/protocol/index.ts";
import { readIndex } from "../domain/catalogue.ts";
import type { Metadata } from "../storage/index.ts";
import { Kept } from "./kept.ts";
import { together } from "./together.ts";

/** Of JSON; the parsed entries beside it take about three times as much. */
const KEPT_BYTES = 12 * 1024 * 1024;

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

/** Index entries, kept for as long as the database confirms their revision, which each request asks it. */
export class Indexes {
  readonly #metadata: Metadata;
  readonly #revisions: (names: readonly NameKey[]) => Promise<ReadonlyMap<NameKey, number>>;
  readonly #kept = new Kept<NameKey, Entry>(KEPT_BYTES);

  constructor(metadata: Metadata) {
    this.#metadata = metadata;
    this.#revisions = together((names) => metadata.revisions(names));
  }

  /** Throws, with a near name, for one that was not published here. */
  async one(name: NameKey): Promise<ServedIndex> {
    const revision = (await this.#revisions([name])).get(name);
    return revision === undefined ? this.#build(name) : this.#at(name, revision);
  }

  /** Passes over names that were not published here. */
  async *each(names: readonly NameKey[]): AsyncIterable<readonly [NameKey, ServedIndex]> {
    const revisions = await this.#revisions(names);
    for (const name of names) {
      const revision = revisions.get(name);
      if (revision !== undefined) yield [name, await this.#at(name, revision)];
    }
  }

  #at(name: NameKey, revision: number): Promise<ServedIndex> {
    const old = this.#kept.get(name);
    if (old?.revision === revision) return old.served;
    // Read after the revision was, so it is at least that new.
    const entry = { revision, served: this.#build(name) };
    this.#kept.set(name, entry, 0);
    entry.served.then(
      ({ body }) => this.#kept.get(name) === entry && this.#kept.set(name, entry, body.length),
      () => this.#kept.delete(name),
    );
    return entry.served;
  }

  async #build(name: NameKey): Promise<ServedIndex> {
    const index = await readIndex(this.#metadata, name);
    const body = Buffer.from(JSON.stringify(index));
    return { index, body, etag: etagOf(body) };
  }
}

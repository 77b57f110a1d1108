// The part of a batch that needs the upstream. What fails or times out is omitted; the single routes report why.

import { setTimeout as sleep } from "node:timers/promises";
import { LIMITS } from "../../lib/base/limits.ts";
import type { NameKey } from "../../lib/formats/names.ts";
import type { Digest } from "../../lib/formats/signing/index.ts";
import { servedFromUpstream, type ServedIndex } from "../reads/index.ts";
import type { Archive, Metadata, Upstream } from "../storage/index.ts";
import { parseMirrored } from "./mirrored-entry.ts";

/** The deadline for all of one batch's upstream requests. */
const WAIT_MS = 5000;
const CONCURRENCY = 16;

/** Lives for one request. */
export class UpstreamBatch {
  readonly #upstream: Upstream;
  readonly #metadata: Metadata;
  #deadline: Promise<undefined> | undefined;
  #isLate = false;

  constructor(upstream: Upstream, metadata: Metadata) {
    this.#upstream = upstream;
    this.#metadata = metadata;
  }

  async *indexes(names: readonly NameKey[]): AsyncIterable<readonly [NameKey, ServedIndex]> {
    for await (const [name, json] of this.#each(names, (name) => this.#upstream.index(name))) {
      if (json === undefined) continue;
      yield [name, { ...servedFromUpstream(json), index: parseMirrored(json) }];
    }
  }

  /** Returns the small archives among those that mirrored entries name, unless they were taken down here. */
  async smallArchives(checksums: readonly Digest[]): Promise<Archive[]> {
    const { mirrored, moderation } = this.#metadata;
    const archives: Archive[] = [];
    for (const checksum of checksums) {
      const size = await mirrored.archiveSize(checksum);
      if (size === undefined || size > LIMITS.batchedArchiveBytes) continue;
      if (!(await moderation.blobTakedown(checksum))) archives.push({ checksum, size });
    }
    return archives;
  }

  /** Each archive, with its size once it is in the blob store. */
  pull(archives: readonly Archive[]): AsyncIterable<readonly [Archive, number | undefined]> {
    return this.#each(archives, ({ checksum }) => this.#upstream.pull(checksum));
  }

  async *#each<Item, Value>(
    items: readonly Item[],
    get: (item: Item) => Promise<Value | undefined>,
  ): AsyncIterable<readonly [Item, Value | undefined]> {
    for (let at = 0; at < items.length; at += CONCURRENCY) {
      const group = items.slice(at, at + CONCURRENCY);
      yield* await Promise.all(
        group.map(async (item) => [item, await this.#inTime(() => get(item))] as const),
      );
    }
  }

  async #inTime<Value>(get: () => Promise<Value>): Promise<Value | undefined> {
    if (this.#isLate) return undefined;
    this.#deadline ??= sleep(WAIT_MS, undefined, { ref: false }).finally(() => {
      this.#isLate = true;
    });
    return Promise.race([get().catch(() => undefined), this.#deadline]);
  }
}

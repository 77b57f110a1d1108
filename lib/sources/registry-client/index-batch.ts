import { gunzipSync } from "node:zlib";
import { CogError, systemCode } from "../../base/errors/index.ts";
import { readBody } from "../../base/http/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { type NameKey, nameKey } from "../../formats/names.ts";
import {
  BATCH_INDEX_PATH,
  type CogIndex,
  type IndexLine,
  parseGuess,
  parseIndexLines,
  likelyReleases,
  type Want,
} from "../../formats/protocol/index.ts";
import type { Digest } from "../../formats/signing/index.ts";
import type { Connection } from "./connection.ts";
import type { IndexCache } from "./index-cache.ts";
import { parseIndex } from "./replies.ts";

/**
 * Gathers what is asked for together into one request, whose reply also has the entries that it leads
 * to. Whatever goes wrong here, the result is only `undefined`: the plain route then decides.
 */
export class IndexBatch {
  readonly #connection: Connection;
  readonly #cache: IndexCache;
  readonly #received = new Map<string, IndexLine>();
  readonly #asked = new Set<NameKey>();
  #waiting: Want[] | undefined;
  #latest: Promise<Digest[]> = Promise.resolve([]);
  #isServed = true;

  constructor(connection: Connection, cache: IndexCache) {
    this.#connection = connection;
    this.#cache = cache;
  }

  /** `false` once the server has failed to answer one. */
  get isServed(): boolean {
    return this.#isServed;
  }

  /** The names of the entries received so far. */
  get names(): NameKey[] {
    return [...this.#received.keys()].map(nameKey);
  }

  /** The entry, if an earlier reply had it. It is parsed only now, since many are never looked at. */
  received(name: NameKey): CogIndex | undefined {
    const line = this.#received.get(name);
    if (line === undefined) return undefined;
    const { etag, json } = line;
    if (json === "") {
      const cached = this.#cache.read(name);
      return cached?.etag === etag ? cached.index : undefined;
    }
    try {
      const index = parseIndex(this.#connection.url, name, json);
      this.#cache.write(name, { etag, index }, json);
      return index;
    } catch (error) {
      if (error instanceof CogError) return undefined;
      throw error;
    }
  }

  /** Afterwards `received` has whatever came. With `guess`, it returns the registry's guess at the archives. */
  fetch(wanted: readonly Want[], guess: boolean = false): Promise<Digest[]> {
    if (this.#waiting === undefined) {
      const wants: Want[] = [];
      this.#waiting = wants;
      // After the request under way, whose reply may make this one needless.
      this.#latest = this.#latest.then(() => {
        this.#waiting = undefined;
        return this.#request(
          wants.filter(
            ({ name }) => !this.#received.has(nameKey(name)) && !this.#asked.has(nameKey(name)),
          ),
          guess,
        );
      });
    }
    for (const want of wanted) this.#waiting.push(want);
    return this.#latest;
  }

  async #request(all: readonly Want[], guess: boolean): Promise<Digest[]> {
    const isWorthIt = all.length > 1 || all[0]?.req !== undefined;
    if (!this.#isServed || !isWorthIt) return [];
    const wants = all.slice(0, LIMITS.batchItems);
    for (const { name } of wants) this.#asked.add(nameKey(name));
    const json = { wants, have: await this.#have(wants), guess };
    try {
      const call = {
        method: "POST",
        path: BATCH_INDEX_PATH,
        json,
        headers: { "accept-encoding": "gzip" },
        once: true,
      } as const;
      const text = await this.#connection.send(call, async ({ status, headers, body }) => {
        if (status !== 200) return "";
        const bytes = await readBody(body, LIMITS.replyBytes);
        const options = { maxOutputLength: LIMITS.replyBytes, chunkSize: 256 * 1024 };
        return (
          headers["content-encoding"] === "gzip" ? gunzipSync(bytes, options) : bytes
        ).toString();
      });
      const lines = parseIndexLines(text);
      this.#isServed = lines.length > 0;
      for (const line of lines)
        if (!this.#received.has(line.name)) this.#received.set(line.name, line);
      return guess ? parseGuess(text) : [];
    } catch (error) {
      if (!(error instanceof CogError) && !systemCode(error)) throw error;
      this.#isServed = false;
      return [];
    }
  }

  /** The ETags of what this run has received, and of what the cache holds along the registry's own walk. */
  async #have(wants: readonly Want[]): Promise<string[]> {
    const etags = new Set([...this.#received.values()].map(({ etag }) => etag));
    const layers = likelyReleases(wants, async (names) =>
      names.flatMap((name) => {
        const cached = this.#cache.read(name);
        if (cached?.etag && cached.etag.length <= LIMITS.etagLength) etags.add(cached.etag);
        return cached?.index ?? [];
      }),
    );
    for await (const _ of layers) if (etags.size >= LIMITS.batchItems) break;
    return [...etags].slice(0, LIMITS.batchItems);
  }
}

import { isDeepStrictEqual } from "node:util";
import { CogError } from "../../base/errors/index.ts";
import { readBody } from "../../base/http/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { indexSubject, ProofSchema } from "../../formats/log/index.ts";
import { type NameKey, nameKey } from "../../formats/names.ts";
import {
  BATCH_INDEX_PATH,
  type CogIndex,
  type IndexLine,
  parseGuess,
  parseIndexLines,
  likelyReleases,
  proofLineOf,
  type Want,
} from "../../formats/protocol/index.ts";
import type { Digest } from "../../formats/signing/index.ts";
import type { Connection } from "./connection.ts";
import type { Failover } from "./failover.ts";
import type { IndexCache } from "./index-cache.ts";
import type { CheckedView, RegistryLog } from "./log/check.ts";
import { ACCEPT_GZIP, parseIndex, parseReply } from "./replies.ts";

/**
 * Gathers what is asked for together into one request, whose reply also has the entries that it leads
 * to. Whatever goes wrong here, the result is only `undefined`: the plain route then decides.
 */
export class IndexBatch {
  readonly #connection: Connection;
  readonly #cache: IndexCache;
  readonly #log: RegistryLog;
  readonly #failover: Failover;
  readonly #received = new Map<string, IndexLine & { readonly view: CheckedView | undefined }>();
  readonly #asked = new Set<NameKey>();
  #waiting: Want[] | undefined;
  #latest: Promise<Digest[]> = Promise.resolve([]);
  #isServed = true;

  constructor(connection: Connection, cache: IndexCache, log: RegistryLog, failover: Failover) {
    this.#connection = connection;
    this.#cache = cache;
    this.#log = log;
    this.#failover = failover;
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
    const { etag, view } = line;
    const cached = this.#cache.read(name);
    const json = line.json || (cached?.etag === etag ? cached.json : "");
    try {
      const checked = view && this.#log.judge(view, indexSubject(name), json, cached?.leaf);
      if (checked?.standing === "behind") return undefined;
      const leaf = checked?.leaf;
      const index =
        cached?.json === json ? cached.index : parseIndex(this.#connection.url, name, json);
      if (index !== cached?.index || etag !== cached.etag || !isDeepStrictEqual(leaf, cached.leaf))
        this.#cache.write(name, { etag, index, json, leaf });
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
      const text = await requestIndexes(this.#connection, { ...json, log: this.#log.tag() });
      const lines = parseIndexLines(text);
      const proof = proofLineOf(text);
      this.#isServed = lines.length > 0;
      if (lines.length === 0) return [];
      const view = await this.#log.fromRegistry(
        proof === undefined ? undefined : parseReply(this.#connection.url, ProofSchema, proof),
      );
      for (const line of lines)
        if (!this.#received.has(line.name)) this.#received.set(line.name, { ...line, view });
      return guess ? parseGuess(text) : [];
    } catch (error) {
      if (!(error instanceof CogError)) throw error;
      if (error.code === "too-slow") this.#failover.skipRegistry(error);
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

/** The lines of one batch, unchecked; none from a server that lacks the route. */
export function requestIndexes(connection: Connection, json: unknown): Promise<string> {
  const call = { method: "POST", path: BATCH_INDEX_PATH, json, once: true } as const;
  return connection.send({ ...call, headers: ACCEPT_GZIP }, async (response) =>
    response.status === 200 ? (await readBody(response.body, LIMITS.replyBytes)).toString() : "",
  );
}

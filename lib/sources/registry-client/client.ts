import { CogError } from "../../base/errors/index.ts";
import { type HttpResponse, limited, readBody } from "../../base/http/index.ts";
import { type NameKey, nameKey } from "../../formats/names.ts";
import type { CogIndex, ReleaseFacts, Want } from "../../formats/protocol/index.ts";
import { type Digest, digestHex } from "../../formats/signing/index.ts";
import { mapInSlices } from "../../base/tasks/index.ts";
import { type ArchiveReceiver, streamArchives, streamGuessedArchives } from "./blob-batch.ts";
import type { Connection } from "./connection.ts";
import { Failover } from "./failover.ts";
import { IndexBatch } from "./index-batch.ts";
import type { IndexCache } from "./index-cache.ts";
import { isWebPage, parseIndex, readFailure, readJsonText, webPageError } from "./replies.ts";

/** Archives up to this size are read whole, which is faster; larger ones are streamed. */
const BUFFERED_BYTES = 1024 * 1024;

/** The two reads that an install needs. An index entry is fetched once, however often it is asked for. */
export class RegistryClient {
  readonly connection: Connection;
  /** For reads that a mirror can serve. All else goes to `connection`. */
  readonly failover: Failover;
  readonly #mirrored = new WeakSet<CogIndex>();
  readonly #cache: IndexCache;
  readonly #offline: boolean;
  readonly #batch: IndexBatch;
  readonly #indexes = new Map<NameKey, CogIndex | Promise<CogIndex | undefined>>();
  readonly #whyMissing = new Map<NameKey, string>();
  #streamsArchives = true;

  constructor(
    connection: Connection,
    cache: IndexCache,
    offline: boolean,
    mirrors: readonly Connection[],
  ) {
    this.failover = new Failover(connection, mirrors);
    this.connection = connection;
    this.#cache = cache;
    this.#offline = offline;
    this.#batch = new IndexBatch(connection, cache);
  }

  /** `undefined` if the registry has no such cog or, offline, if it was never seen. */
  async index(name: string): Promise<CogIndex | undefined> {
    return this.#entry({ name });
  }

  /**
   * As `index`, but at once if a batch has brought it, and skips a mirror that lacks one of the
   * `locked` versions.
   */
  indexWith(want: Want, locked: readonly string[]): CogIndex | Promise<CogIndex | undefined> {
    const entry = this.#entry(want);
    if (!(entry instanceof Promise)) return entry;
    return entry.then(async (index) => {
      if (!index || !this.#mirrored.has(index) || !firstLacking(index, locked)) return index;
      const fuller = await this.#fetchIndex(nameKey(want.name), locked);
      this.#indexes.set(nameKey(want.name), Promise.resolve(fuller));
      return fuller;
    });
  }

  /**
   * Starts requests that will probably be needed; a failure shows when its entry is asked for. With
   * `guess`, it returns the archives that the registry expects a resolution to choose.
   */
  async prefetch(wants: readonly Want[], guess: boolean): Promise<readonly Digest[]> {
    if (this.#offline) return [];
    const likely = await this.#batch.fetch(
      wants.filter(({ name }) => !this.#indexes.has(nameKey(name))),
      guess,
    );
    // With a guess, its archives are asked for before any entry is parsed.
    if (likely.length === 0)
      await mapInSlices(wants, ({ name }) => void this.index(name).catch(() => {}));
    return likely;
  }

  /** Streams as many of the archives as the registry will send together. */
  async archives(checksums: readonly Digest[], receiver: ArchiveReceiver): Promise<void> {
    if (this.#batch.isServed && this.#streamsArchives)
      await this.#watched(streamArchives(this.connection, checksums, receiver), receiver);
  }

  /** Streams the archives that `prefetch` would guess, without waiting for it. */
  guessedArchives(wants: readonly Want[], receiver: ArchiveReceiver): Promise<void> {
    return this.#watched(streamGuessedArchives(this.connection, wants, receiver), receiver);
  }

  /** Parses the entries that batches have brought, which the solver would do without a pause. */
  async parseReceived(): Promise<void> {
    await mapInSlices(this.#batch.names, (name) => {
      const index = this.#indexes.has(name) ? undefined : this.#batch.received(name);
      if (index) this.#indexes.set(name, index);
    });
  }

  /** The error for a name that `index` did not find. */
  unknownCog(name: string, causes: readonly string[] = []): CogError {
    const { url } = this.connection;
    if (this.#offline) {
      return new CogError(
        "offline",
        `\`${name}\` has not been fetched from ${url} yet, and the network is off`,
        {
          causes,
          hint: "run the command once without `--offline`",
        },
      );
    }
    const hint =
      this.#whyMissing.get(nameKey(name)) ??
      "check the spelling, and that this is the right registry";
    return new CogError("unknown-cog", `there is no cog named \`${name}\` in ${url}`, {
      causes,
      hint,
    });
  }

  /** Hands the archive to `read`, which may run again if the connection breaks. */
  archive<T>(
    { checksum, size }: Pick<ReleaseFacts, "checksum" | "size">,
    read: (archive: Uint8Array | AsyncIterable<Uint8Array>) => Promise<T>,
  ): Promise<T> {
    if (this.#offline) {
      throw new CogError("offline", "it is not in the store, and the network is off", {
        hint: "run the command once without `--offline` or `--frozen`",
      });
    }
    return this.failover.get(
      { path: `/v1/blobs/sha256/${digestHex(checksum)}` },
      async (response, server) => {
        if (response.status !== 200) throw await server.refusal(response);
        if (isWebPage(response)) throw webPageError(server.url, response);
        // Some slack, so that a padded archive is reported by its checksum like any other change.
        const limit = size + BUFFERED_BYTES;
        return read(
          size <= BUFFERED_BYTES
            ? await readBody(response.body, limit)
            : limited(response.resuming(), limit),
        );
      },
    );
  }

  /** A stream that failed is not tried again, since each try may cost a whole time-out. */
  #watched(stream: Promise<void>, { signal }: ArchiveReceiver): Promise<void> {
    return stream.catch((error: unknown) => {
      if (!signal?.aborted) this.#streamsArchives = false;
      throw error;
    });
  }

  #entry(want: Want): CogIndex | Promise<CogIndex | undefined> {
    const key = nameKey(want.name);
    const fetch = async (): Promise<CogIndex | undefined> => {
      if (!this.#offline) await this.#batch.fetch([want]);
      return this.#batch.received(key) ?? this.#fetchIndex(key, []);
    };
    const entry = this.#indexes.get(key) ?? this.#batch.received(key) ?? fetch();
    this.#indexes.set(key, entry);
    return entry;
  }

  async #fetchIndex(name: NameKey, needed: readonly string[]): Promise<CogIndex | undefined> {
    const cached = this.#cache.read(name);
    if (this.#offline) return cached?.index;
    const headers = cached?.etag ? { "if-none-match": cached.etag } : undefined;
    return this.failover.get({ path: `/v1/index/${name}`, headers }, async (response, server) => {
      const isRegistry = server === this.connection;
      if (response.status === 304 && cached) return cached.index;
      if (response.status === 404) {
        // Only the registry itself can say that a cog does not exist.
        if (!isRegistry) throw staleMirror(name);
        if (this.failover.hasMirrors && isWebPage(response))
          throw webPageError(server.url, response);
        return this.#noteMissing(name, response);
      }
      if (response.status !== 200) throw await server.refusal(response);
      const text = await readJsonText(server.url, response);
      const index = parseIndex(server.url, name, text);
      const lacking = isRegistry ? undefined : firstLacking(index, needed);
      if (lacking) throw staleMirror(`${name} ${lacking}`);
      if (!isRegistry) this.#mirrored.add(index);
      this.#cache.write(name, { etag: (isRegistry && response.headers.etag) || "", index }, text);
      return index;
    });
  }

  async #noteMissing(name: NameKey, response: HttpResponse): Promise<undefined> {
    const suggestion = (await readFailure(response))?.suggestion;
    if (suggestion) this.#whyMissing.set(name, `did you mean \`${suggestion}\`?`);
    else if (isWebPage(response))
      this.#whyMissing.set(
        name,
        "it answered with an HTML page: check that this is a registry's address",
      );
  }
}

function firstLacking({ versions }: CogIndex, needed: readonly string[]): string | undefined {
  return needed.find((wanted) => !versions.some(({ version }) => version === wanted));
}

function staleMirror(what: string): CogError {
  return new CogError("stale-mirror", `it lacks \`${what}\``);
}

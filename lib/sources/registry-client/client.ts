import { CogError } from "../../base/errors/index.ts";
import { counted, limited, readBody } from "../../base/http/index.ts";
import { type NameKey, nameKey } from "../../formats/names.ts";
import type { CogIndex, ReleaseFacts, Want } from "../../formats/protocol/index.ts";
import { type Digest, digestHex } from "../../formats/signing/index.ts";
import { mapInSlices } from "../../base/tasks/index.ts";
import { type ArchiveReceiver, streamArchives, streamGuessedArchives } from "./blob-batch.ts";
import type { Connection } from "./connection.ts";
import { Failover } from "./failover.ts";
import { IndexBatch } from "./index-batch.ts";
import type { IndexCache } from "./index-cache.ts";
import { type Entry, type Fetched, fetchIndex, firstLacking } from "./index-fetch.ts";
import { isWebPage, webPageError } from "./intermediaries.ts";
import { type LogSettings, RegistryLog } from "./log/check.ts";
import { MirrorNotices } from "./mirror-notices.ts";

/** Archives up to this size are read whole, which is faster; larger ones are streamed. */
const BUFFERED_BYTES = 1024 * 1024;

interface ClientOptions extends Omit<LogSettings, "notices"> {
  readonly cache: IndexCache;
  readonly offline: boolean;
  readonly mirrors: readonly Connection[];
}

/** The two reads that an install needs. An index entry is fetched once, however often it is asked for. */
export class RegistryClient {
  readonly connection: Connection;
  /** For reads that a mirror can serve. All else goes to `connection`. */
  readonly failover: Failover;
  readonly log: RegistryLog;
  readonly #notices: MirrorNotices;
  readonly cache: IndexCache;
  readonly #offline: boolean;
  readonly #batch: IndexBatch;
  readonly #indexes = new Map<NameKey, CogIndex | Promise<Fetched>>();
  readonly #standings = new WeakMap<CogIndex, Entry["standing"]>();
  readonly #whyMissing = new Map<NameKey, string>();
  #streamsArchives = true;

  constructor(connection: Connection, { cache, offline, mirrors, ...log }: ClientOptions) {
    this.#notices = new MirrorNotices(connection.url, log.warn);
    this.failover = new Failover(connection, mirrors, this.#notices);
    this.connection = connection;
    this.log = new RegistryLog(connection, { ...log, notices: this.#notices });
    this.cache = cache;
    this.#offline = offline;
    this.#batch = new IndexBatch(connection, cache, this.log, this.failover);
  }

  /** `undefined` if the registry has no such cog or, offline, if it was never seen. */
  async index(name: string): Promise<CogIndex | undefined> {
    return this.indexWith({ name }, []);
  }

  /**
   * As `index`, but at once if a batch has brought it. It skips a mirror that lacks one of the `locked`
   * versions, and takes those versions alone from one that is behind.
   */
  indexWith(want: Want, locked: readonly string[]): CogIndex | Promise<CogIndex | undefined> {
    const [key, entry] = [nameKey(want.name), this.#entry(want)];
    if (!(entry instanceof Promise)) return entry;
    return entry.then(async (first) => {
      const isLacking = "index" in first && first.isMirrored && firstLacking(first.index, locked);
      const fetched = isLacking ? await fetchIndex(this, key, locked) : first;
      if (isLacking) this.#indexes.set(key, Promise.resolve(fetched));
      if ("whyMissing" in fetched) {
        // A locked cog did exist, so it is more likely hidden than gone.
        if (fetched.refusal && locked.length > 0) throw fetched.refusal;
        if (fetched.whyMissing) this.#whyMissing.set(key, fetched.whyMissing);
        return undefined;
      }
      const { index, standing } = "index" in fetched ? fetched : lockedOnly(fetched, locked);
      if ("older" in fetched) this.#notices.behind();
      this.#standings.set(index, standing);
      return index;
    });
  }

  /** How far an entry that this client returned can be believed. */
  standingOf(index: CogIndex): Entry["standing"] {
    return this.#standings.get(index) ?? "current";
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

  /** Hands the archive to `read`. If the connection breaks, that may run again, and `onProgress` start again from 0. */
  archive<T>(
    { checksum, size }: Pick<ReleaseFacts, "checksum" | "size">,
    read: (archive: Uint8Array | AsyncIterable<Uint8Array>) => Promise<T>,
    onProgress: (position: number) => void = () => {},
  ): Promise<T> {
    if (this.#offline) {
      throw new CogError("offline", "it is not in the store, and the network is off", {
        hint: "run the command once without `--offline` or `--frozen`",
      });
    }
    return this.failover.get(
      { path: `/v1/blobs/sha256/${digestHex(checksum)}`, isGzipFile: true },
      async (response, server) => {
        if (response.status !== 200) throw await server.refusal(response);
        if (isWebPage(response)) throw webPageError(server.url, response);
        // Some slack, so that a padded archive is reported by its checksum like any other change.
        const limit = size + BUFFERED_BYTES;
        const result = await read(
          size <= BUFFERED_BYTES
            ? await readBody(counted(response.body, onProgress), limit)
            : limited(counted(response.resuming(), onProgress), limit),
        );
        if (server !== this.connection) this.#notices.sentArchive(server.url);
        return result;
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

  #entry(want: Want): CogIndex | Promise<Fetched> {
    const key = nameKey(want.name);
    const fetch = async (): Promise<Fetched> => {
      if (!this.#offline) await this.#batch.fetch([want]);
      const index = this.#offline ? this.cache.read(key)?.index : this.#batch.received(key);
      if (index) return { index, standing: "current", isMirrored: false };
      return this.#offline ? { whyMissing: undefined } : fetchIndex(this, key, []);
    };
    const entry = this.#indexes.get(key) ?? this.#batch.received(key) ?? fetch();
    this.#indexes.set(key, entry);
    return entry;
  }
}

function lockedOnly(
  { older, failure }: Extract<Fetched, { older: unknown }>,
  locked: readonly string[],
): Entry {
  const entry = older.find(({ index }) => locked.length > 0 && !firstLacking(index, locked));
  if (entry === undefined) throw failure;
  const versions = entry.index.versions.filter(({ version }) => locked.includes(version));
  return { ...entry, index: { ...entry.index, versions } };
}

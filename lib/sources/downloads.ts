import type { Context } from "./context.ts";
import { LIMITS } from "../base/limits.ts";
import type { Want } from "../formats/protocol/index.ts";
import type { ArchiveReceiver } from "./registry-client/index.ts";
import type { Digest } from "../formats/signing/index.ts";
import type { Staging, Summary, UnpackedAhead } from "../store/index.ts";

/** Past this much that waits to be unpacked, no more is read. */
const BACKLOG_BYTES = 3 * 1024 * 1024;

export interface WantedArchive {
  readonly url: string;
  readonly checksum: Digest;
  /** Unknown while only the lock has been read. */
  readonly size?: number;
}

interface Download {
  readonly unpacked: Promise<UnpackedAhead | undefined>;
  hasCome: boolean;
  readonly settle: (unpacked: Promise<UnpackedAhead | undefined> | undefined) => void;
}

/**
 * Archives that are streamed and unpacked before anyone asks for them. Only one that is then taken
 * can reach the store, and one that failed is simply not there to take.
 */
export class Downloads {
  readonly #context: Context;
  readonly #staging: Staging;
  readonly #downloads = new Map<Digest, Download>();
  readonly #paused: (() => void)[] = [];
  #backlog = 0;

  constructor(context: Context, staging: Staging) {
    this.#context = context;
    this.#staging = staging;
  }

  /** Asks for what `wants` will probably lead to. It resolves when no more of that will come. */
  guess(url: string, wants: readonly Want[]): Promise<void> {
    return this.#context
      .registry(url)
      .guessedArchives(wants, this.#receiver())
      .catch(() => {});
  }

  /** Answers whether a request is now on its way. With `guess`, only what that did not bring is asked for. */
  start(archives: readonly WantedArchive[], guess?: Promise<void>): boolean {
    const { store, offline } = this.#context;
    const byRegistry = new Map<string, Set<Digest>>();
    for (const { url, checksum, size = 0 } of offline ? [] : archives) {
      if (
        size > LIMITS.batchedArchiveBytes ||
        this.#downloads.has(checksum) ||
        store.read(checksum)
      )
        continue;
      byRegistry.set(url, (byRegistry.get(url) ?? new Set<Digest>()).add(checksum));
    }
    const batches = [...byRegistry].filter(
      ([, checksums]) => guess !== undefined || checksums.size > 1,
    );
    for (const [url, checksums] of batches) void this.#stream(url, [...checksums], guess);
    return batches.length > 0;
  }

  async take(checksum: Digest): Promise<Summary | undefined> {
    const unpacked = await this.#downloads.get(checksum)?.unpacked;
    unpacked?.keep();
    return unpacked?.summary;
  }

  async #stream(url: string, checksums: readonly Digest[], guess?: Promise<void>): Promise<void> {
    const downloads = checksums.map((checksum) => this.#download(checksum));
    this.#staging.expect(this.#downloads.size);
    if (guess) await guess;
    const missing = checksums.filter((checksum) => !this.#download(checksum).hasCome);
    if (missing.length > 1)
      await this.#context
        .registry(url)
        .archives(missing, this.#receiver())
        .catch(() => {});
    for (const { settle } of downloads) settle(undefined);
  }

  #download(checksum: Digest): Download {
    let download = this.#downloads.get(checksum);
    if (download === undefined) {
      let settle: Download["settle"] = () => {};
      const unpacked = new Promise<UnpackedAhead | undefined>((resolve) => (settle = resolve));
      download = { unpacked, settle, hasCome: false };
      this.#downloads.set(checksum, download);
    }
    return download;
  }

  #receiver(): ArchiveReceiver {
    return {
      allocate: (size) => this.#staging.allocate(size),
      receive: (checksum, bytes) => this.#receive(checksum, bytes),
      signal: this.#staging.discarded,
    };
  }

  #receive(checksum: Digest, bytes: Uint8Array): Promise<unknown> | undefined {
    const download = this.#download(checksum);
    if (download.hasCome) return undefined;
    download.hasCome = true;
    let unpacked: Download["unpacked"] | undefined;
    try {
      if (bytes.length > 0) unpacked = this.#staging.unpackAhead(bytes, checksum);
    } finally {
      // Even if there is no room for it, or whoever takes a guessed one would wait for ever.
      download.settle(unpacked);
    }
    this.#backlog += bytes.length;
    const done = (): void => {
      this.#backlog -= bytes.length;
      if (this.#backlog <= BACKLOG_BYTES) for (const resume of this.#paused.splice(0)) resume();
    };
    void unpacked?.then(done);
    return this.#backlog > BACKLOG_BYTES
      ? new Promise<void>((resume) => this.#paused.push(resume))
      : undefined;
  }
}

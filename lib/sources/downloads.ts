import type { Context } from "./context.ts";
import { LIMITS } from "../base/limits.ts";
import type { Want } from "../formats/protocol/index.ts";
import type { ArchiveReceiver } from "./registry-client/index.ts";
import type { Digest } from "../formats/signing/index.ts";
import type { Staging, UnpackedAhead } from "../store/index.ts";
import { inContext } from "../base/errors/index.ts";
import { trackFile } from "../base/reporter.ts";
import { mapLimited } from "../base/tasks/index.ts";
import { count } from "../base/text/index.ts";
import { checkAgainstIndex } from "./attestation.ts";
import type { RegistryCandidate } from "./model.ts";

const DOWNLOADS_AT_ONCE = 32;
/** Past this much that waits to be unpacked, no more is read. */
const BACKLOG_BYTES = 3 * 1024 * 1024;

interface WantedArchive {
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
 * Downloads archives into staging. Those that `start` or `guess` foresaw come in one stream and are
 * unpacked ahead; one that failed there is fetched by the plain route, which can say what is wrong.
 */
export class Downloads {
  readonly #context: Context;
  readonly #staging: Staging;
  readonly #downloads = new Map<Digest, Download>();
  readonly #paused: (() => void)[] = [];
  /** How much of each archive has come. A stream begins before `fetchAll` knows the total. */
  readonly #positions = new Map<Digest, number>();
  readonly #trackers = new Map<Digest, (position: number) => void>();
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

  /** With `guess`, only what that did not bring is asked for. It resolves once the requests are on their way. */
  async start(archives: readonly WantedArchive[], guess?: Promise<void>): Promise<void> {
    const byRegistry = new Map<string, Set<Digest>>();
    for (const { url, checksum, size = 0 } of this.#context.offline ? [] : archives) {
      const isKnown = this.#downloads.has(checksum) || this.#staging.read(checksum);
      if (!isKnown && size <= LIMITS.batchedArchiveBytes)
        byRegistry.set(url, (byRegistry.get(url) ?? new Set<Digest>()).add(checksum));
    }
    const batches = [...byRegistry].filter(([, { size }]) => guess !== undefined || size > 1);
    for (const [url, checksums] of batches) void this.#stream(url, [...checksums], guess);
    if (batches.length > 0) await new Promise(setImmediate);
  }

  /** Stages each release's archive, verified and checked against its index entry. */
  async fetchAll(releases: readonly RegistryCandidate[]): Promise<void> {
    if (releases.length === 0) return;
    const { reporter, offline } = this.#context;
    if (!offline) reporter.status("Fetching", count(releases.length, "cog"));
    const progress = reporter.progress(
      releases.reduce((sum, { archive }) => sum + archive.size, 0),
    );
    for (const { checksum, size } of releases.map(({ archive }) => archive)) {
      const track = trackFile(progress, size);
      this.#trackers.set(checksum, track);
      track(this.#positions.get(checksum) ?? 0);
    }
    try {
      await mapLimited(releases, DOWNLOADS_AT_ONCE, (release) => this.#fetch(release));
    } finally {
      // A stream may still be running, and must not bring the bar back.
      this.#trackers.clear();
      progress.finish();
    }
  }

  #onProgress(checksum: Digest, position: number): void {
    this.#positions.set(checksum, position);
    this.#trackers.get(checksum)?.(position);
  }

  async #fetch({ name, version, origin, archive }: RegistryCandidate): Promise<void> {
    try {
      const adopt = await this.#downloads.get(archive.checksum)?.unpacked;
      const { record } =
        adopt?.() ??
        (await this.#context.registry(origin.url).archive(
          archive,
          (bytes) => this.#staging.addArchive(bytes, archive.checksum),
          (position) => this.#onProgress(archive.checksum, position),
        ));
      checkAgainstIndex(record, name, archive);
    } catch (error) {
      const hint = `nothing was changed; if this persists, tell the operator of ${origin.url}`;
      throw inContext(error, `cannot install \`${name} ${version}\``, hint);
    }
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
      onProgress: (checksum, position) => this.#onProgress(checksum, position),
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

import { messageOf } from "../../lib/base/errors/index.ts";
import type { Digest } from "../../lib/formats/signing/index.ts";
import type { Downloads } from "../storage/index.ts";

const FLUSH_MS = 5000;

/** Gathers downloads in memory, so that they cost one write every few seconds, not one each. */
export class DownloadCounter {
  readonly #stored: Downloads;
  readonly #warn: (message: string) => void;
  #pending = new Map<Digest, number>();
  #timer: NodeJS.Timeout | undefined;
  #writing: Promise<void> = Promise.resolve();

  constructor(stored: Downloads, warn: (message: string) => void) {
    this.#stored = stored;
    this.#warn = warn;
  }

  /** Only for an archive that the registry has, which is what bounds the memory. */
  count(checksum: Digest, times: number = 1): void {
    this.#pending.set(checksum, (this.#pending.get(checksum) ?? 0) + times);
    this.#timer ??= setTimeout(() => void this.flush(), FLUSH_MS).unref();
  }

  /** Never rejects: what cannot be written waits for the next try. */
  flush(): Promise<void> {
    return (this.#writing = this.#writing.then(() => this.#write()));
  }

  async #write(): Promise<void> {
    const counts = this.#pending;
    this.#pending = new Map();
    clearTimeout(this.#timer);
    this.#timer = undefined;
    try {
      if (counts.size > 0) await this.#stored.add(counts);
    } catch (error) {
      this.#warn(`cannot save download counts: ${messageOf(error)}`);
      for (const [checksum, times] of counts) this.count(checksum, times);
    }
  }
}

export function totalOf(downloads: ReadonlyMap<Digest, number>): number {
  return [...downloads.values()].reduce((total, times) => total + times, 0);
}

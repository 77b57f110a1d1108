import type { Digest } from "../formats/signing/index.ts";
import type { Summary } from "./entry.ts";
import { unpackArchive } from "./unpack.ts";

/** An archive that every thread is told of, and the first to claim it unpacks. */
export interface Job {
  /** Greater than 0, which marks a job as claimed. */
  readonly id: number;
  readonly folder: string;
  readonly checksum: Digest;
  /** From `SharedBuffers`. */
  readonly bytes: Uint8Array;
}

/** A fault is not reported: whoever needs the archive fetches it again, and meets the fault there. */
export type JobResult = readonly [id: number, summary?: Summary];

const CLAIM_BYTES = Int32Array.BYTES_PER_ELEMENT;
const SMALLEST_BYTES = 16 * 1024;

/** Memory that threads share, with room before the bytes for the claim. Using it again spares page faults. */
export class SharedBuffers {
  readonly #free = new Map<number, ArrayBufferLike[]>();

  take(size: number): Uint8Array {
    const room = Math.max(SMALLEST_BYTES, 2 ** Math.ceil(Math.log2(CLAIM_BYTES + size)));
    return new Uint8Array(
      this.#free.get(room)?.pop() ?? new SharedArrayBuffer(room),
      CLAIM_BYTES,
      size,
    );
  }

  recycle({ buffer }: Uint8Array): void {
    const free = this.#free.get(buffer.byteLength) ?? [];
    free.push(buffer);
    this.#free.set(buffer.byteLength, free);
  }
}

export function markUnclaimed({ id, bytes }: Job): void {
  Atomics.store(new Int32Array(bytes.buffer, 0, 1), 0, id);
}

/** Claims a job by its id, since a thread may be told of a job when its memory already holds the next. */
export function claim({ id, bytes }: Job): boolean {
  return Atomics.compareExchange(new Int32Array(bytes.buffer, 0, 1), 0, id, 0) === id;
}

export async function runJob({ id, folder, bytes, checksum }: Job): Promise<JobResult> {
  try {
    const { name, release } = (await unpackArchive(folder, bytes, checksum)).record;
    return [id, { name, release }];
  } catch {
    return [id];
  }
}

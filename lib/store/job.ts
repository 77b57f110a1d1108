import type { Digest } from "../signing/index.ts";
import { type Unpacked, unpackArchive } from "./unpack.ts";

/** An archive that every thread is told of, and the first to claim it unpacks. */
export interface Job {
  readonly folder: string;
  readonly checksum: Digest;
  /** From `archiveBuffer`. */
  readonly bytes: Uint8Array;
}

/** A fault is not reported: whoever needs the archive fetches it again, and meets the fault there. */
export type JobResult = readonly [folder: string, unpacked: Unpacked | undefined];

/** Memory that threads share, with room before the bytes for the claim. */
export function archiveBuffer(size: number): Uint8Array {
  const start = Int32Array.BYTES_PER_ELEMENT;
  return new Uint8Array(new SharedArrayBuffer(start + size), start);
}

export function claim({ bytes }: Job): boolean {
  return Atomics.exchange(new Int32Array(bytes.buffer, 0, 1), 0, 1) === 0;
}

export async function runJob({ folder, bytes, checksum }: Job): Promise<JobResult> {
  return [folder, await unpackArchive(folder, bytes, checksum).catch(() => undefined)];
}

// Exactly one gzip member. Node's gunzip reads on into a second member and ignores trailing
// bytes, so the frame is read here and only the deflate data is left to zlib.

import { crc32, createInflateRaw, type InflateRaw, inflateRawSync } from "node:zlib";
import { LIMITS } from "../base/limits.ts";
import { invalidArchive } from "./errors.ts";

const MAGIC = Buffer.from([0x1f, 0x8b, 0x08]);
const FIXED_HEADER_BYTES = 10;
const TRAILER_BYTES = 8;
const FLAGS = { headerCrc: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 } as const;

const ONE_CALL_BYTES = 4 * 1024 * 1024;
const STREAM_CHUNK_BYTES = 256 * 1024;
const CUT_SHORT = "its gzip data is cut short";

/**
 * The contents of a small, valid member, by one call into one buffer. For anything else the
 * result is `undefined`: `Gunzip` then reads it, or says what is wrong with it.
 */
export function gunzipSmall(bytes: Buffer): Buffer | undefined {
  const start = headerLength(bytes);
  const size = bytes.readUInt32LE(bytes.length - 4);
  if (size > ONE_CALL_BYTES) return undefined;
  try {
    // A spare byte saves zlib from allocating a second buffer to learn that the data is over.
    const options = { info: true, chunkSize: size + 1, maxOutputLength: size };
    const { buffer, engine } = inflateRawSync(bytes.subarray(start), options) as unknown as {
      buffer: Buffer;
      engine: InflateRaw;
    };
    const trailer = bytes.subarray(start + engine.bytesWritten);
    return trailerProblem(trailer, crc32(buffer), buffer.length) ? undefined : buffer;
  } catch {
    return undefined;
  }
}

/** Inflates piece by piece, holding none of it. Await each `write`, and `destroy` it when done. */
export class Gunzip {
  readonly #inflater = createInflateRaw({ chunkSize: STREAM_CHUNK_BYTES });
  /** The first bytes, until they are enough to hold any header. */
  #head: Buffer | undefined = Buffer.alloc(0);
  /** What follows the deflate data, once that has ended. */
  #trailer: Buffer | undefined;
  #crc = 0;
  #size = 0;
  #failure: Error | undefined;
  #wake: (() => void) | undefined;

  constructor(receive: (chunk: Buffer) => void) {
    this.#inflater.on("data", (chunk: Buffer) => {
      if (this.#failure) return;
      this.#crc = crc32(chunk, this.#crc);
      this.#size += chunk.length;
      try {
        receive(chunk);
      } catch (error) {
        this.#fail(error as Error);
      }
    });
    this.#inflater.on("error", ({ message }) =>
      this.#fail(invalidArchive(`its gzip data is damaged: ${message}`)),
    );
  }

  async write(chunk: Uint8Array): Promise<void> {
    if (this.#head !== undefined) {
      this.#head = Buffer.concat([this.#head, chunk]);
      if (this.#head.length >= LIMITS.gzipHeaderBytes) await this.#start(this.#head);
    } else if (this.#trailer === undefined) await this.#inflate(chunk);
    else this.#trailer = Buffer.concat([this.#trailer, chunk]);
    if (this.#trailer !== undefined && this.#trailer.length > TRAILER_BYTES) this.#checkTrailer();
  }

  async finish(): Promise<void> {
    if (this.#head !== undefined) await this.#start(this.#head);
    this.#checkTrailer();
  }

  destroy(): void {
    this.#inflater.destroy();
  }

  #start(head: Buffer): Promise<void> {
    this.#head = undefined;
    return this.#inflate(head.subarray(headerLength(head)));
  }

  async #inflate(chunk: Uint8Array): Promise<void> {
    const inflater = this.#inflater;
    const before = inflater.bytesWritten;
    await this.#until((done) => inflater.write(chunk, done));
    const used = inflater.bytesWritten - before;
    if (used === chunk.length) return;
    // zlib leaves input unused only once the deflate data has ended.
    this.#trailer = Buffer.from(chunk.subarray(used));
    if (!inflater.readableEnded) await this.#until((done) => inflater.once("end", done));
  }

  // A failed zlib stream never calls back, so a failure ends the wait too.
  async #until(start: (done: () => void) => void): Promise<void> {
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      if (this.#failure) resolve();
      else start(resolve);
    });
    if (this.#failure) throw this.#failure;
  }

  #fail(error: Error): void {
    this.#failure ??= error;
    this.destroy();
    this.#wake?.();
  }

  #checkTrailer(): void {
    const problem = this.#trailer
      ? trailerProblem(this.#trailer, this.#crc, this.#size)
      : CUT_SHORT;
    if (problem) throw invalidArchive(problem);
  }
}

function headerLength(bytes: Buffer): number {
  const head = bytes.subarray(0, LIMITS.gzipHeaderBytes);
  if (!MAGIC.equals(head.subarray(0, MAGIC.length))) throw invalidArchive(notGzip(head));
  if (head.length < FIXED_HEADER_BYTES + TRAILER_BYTES) throw invalidArchive(CUT_SHORT);
  const flags = head.readUInt8(3);
  const afterText = (start: number): number => head.indexOf(0, start) + 1 || Infinity;
  let length = FIXED_HEADER_BYTES;
  if (flags & FLAGS.extra) length += 2 + head.readUInt16LE(length);
  if (flags & FLAGS.name) length = afterText(length);
  if (flags & FLAGS.comment) length = afterText(length);
  const end = flags & FLAGS.headerCrc ? length + 2 : length;
  const isValid =
    !(flags & FLAGS.reserved) &&
    end <= head.length &&
    (end === length || head.readUInt16LE(length) === (crc32(head.subarray(0, length)) & 0xffff));
  if (!isValid) throw invalidArchive("its gzip header is damaged or too long");
  return end;
}

function notGzip(head: Buffer): string {
  if (head.length === 0) return "it is empty";
  return /^\s*</.test(head.toString()) ? "it looks like a web page" : "it is not gzip data";
}

function trailerProblem(trailer: Buffer, crc: number, size: number): string | undefined {
  if (trailer.length < TRAILER_BYTES) return CUT_SHORT;
  if (trailer.readUInt32LE(0) !== crc || trailer.readUInt32LE(4) !== size)
    return "its gzip data is damaged: the CRC or the length is wrong";
  return trailer.length > TRAILER_BYTES
    ? "there is data after the end of the gzip data"
    : undefined;
}

import {
  closeSync,
  constants,
  fstatSync,
  openSync,
  readFileSync,
  readSync,
  type Stats,
  statSync,
} from "node:fs";
import { CogError, systemCode } from "../errors/index.ts";
import { byteSize, decodeText, type StyledText } from "../text/index.ts";
import { refuseBrokenLink } from "./broken-link.ts";

export const PIECE_BYTES = 256 * 1024;

/** Runs a file operation, and returns `undefined` where its path does not exist. */
export function ifExists<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

function isMissing(error: unknown): boolean {
  const code = systemCode(error);
  return code === "ENOENT" || code === "ENOTDIR";
}

/** For best-effort work: returns `undefined` on any system error, and on a broken link. */
export function ifAllowed<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    const isBrokenLink = error instanceof CogError && error.code === "broken-link";
    if (systemCode(error) === undefined && !isBrokenLink) throw error;
    return undefined;
  }
}

interface ReadOptions {
  /** Only for a file that the user chose: a pipe or a device in a checkout could block for ever. */
  readonly allowPipe?: boolean;
}

/** A file's bytes, or `undefined` if there is no such file. A broken link is an error. */
export function readLimited(
  path: string,
  limit: number,
  { allowPipe }: ReadOptions = {},
): Buffer | undefined {
  const stats = statUnlessBroken(path);
  if (stats === undefined) return undefined;
  if (stats.isDirectory()) throw new CogError("not-a-file", `${path} is a folder, not a file`);
  if (stats.size > limit) throw tooLarge(path, limit);
  if (stats.isFile() && stats.size > 0) return readFileSync(path);
  if (allowPipe) return readStream(path, limit);
  // Not opened: a file in /proc claims to be empty, and may have no end.
  if (stats.isFile()) return Buffer.alloc(0);
  const message = `${path} is a device or a pipe, not a file of at most ${byteSize(limit)}`;
  throw new CogError("not-a-file", message);
}

function statUnlessBroken(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch (error) {
    refuseBrokenLink(path);
    if (isMissing(error)) return undefined;
    throw error;
  }
}

/** Opens for reading, without waiting for a pipe's writer. Read no more than the file's size. */
export function openWithoutBlocking(path: string): number {
  return openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
}

/** A pipe or a device has no size, and may have no end. */
function readStream(path: string, limit: number): Buffer {
  const file = openSync(path, "r");
  try {
    const bytes = Buffer.allocUnsafe(limit + 1);
    for (let filled = 0; filled <= limit;) {
      const length = readSync(file, bytes, filled, bytes.length - filled, null);
      if (length === 0) return bytes.subarray(0, filled);
      filled += length;
    }
    throw tooLarge(path, limit);
  } finally {
    closeSync(file);
  }
}

function tooLarge(path: string, limit: number): CogError {
  return new CogError("too-large", `${path} is larger than the limit of ${byteSize(limit)}`);
}

/** A text file in whichever encoding it was saved, or `undefined` if there is no such file. */
export function readText(
  path: string,
  limit: number,
  options?: ReadOptions,
): StyledText | undefined {
  const bytes = readLimited(path, limit, options);
  return bytes && decodeText(bytes, path);
}

/** Yields the file in chunks, or `size` bytes of it from `start`. Bytes appended meanwhile are not read. */
export function* piecesOfFile(
  path: string,
  start: number = 0,
  size: number = Infinity,
): Iterable<Buffer> {
  const file = openWithoutBlocking(path);
  try {
    const end = Math.min(start + size, fstatSync(file).size);
    for (let at = start; at < end;) {
      const piece = Buffer.allocUnsafe(Math.min(end - at, PIECE_BYTES));
      const length = readSync(file, piece, 0, piece.length, at);
      if (length === 0) return;
      at += length;
      yield piece.subarray(0, length);
    }
  } finally {
    closeSync(file);
  }
}

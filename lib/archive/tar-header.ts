// Tar headers, read strictly: wherever tar programs differ, the header is refused. The `tar`
// package guesses at such headers instead, so it only writes ours.

import { excerpt } from "../base/text/index.ts";
import { invalidArchive } from "./errors.ts";

export const BLOCK = 512;

export interface TarHeader {
  readonly path: string;
  readonly type: string;
  readonly mode: number;
  readonly size: number;
}

/** What a PAX or GNU long-name header says of the next file. */
export interface Extension {
  readonly path?: string | undefined;
  readonly size?: string | undefined;
}

interface Field {
  readonly start: number;
  readonly end: number;
}

const span = (start: number, end: number): Field => ({ start, end });

const NAME = span(0, 100);
const MODE = span(100, 108);
const SIZE = span(124, 136);
const CHECKSUM = span(148, 156);
const TYPE = span(156, 157);
const LINK = span(157, 257);
const MAGIC = span(257, 265);
const PREFIX = span(345, 500);
/** Owner, group, time and the device's two numbers. */
const UNUSED_NUMBERS: readonly Field[] = [
  span(108, 116),
  span(116, 124),
  span(136, 148),
  span(329, 337),
  span(337, 345),
];

const POSIX_MAGIC = "ustar\x0000";
const GNU_MAGIC = "ustar  \0";
const ZEROS = Buffer.alloc(BLOCK);
const ALIGNED = new Uint8Array(BLOCK);
const WORDS = new Int32Array(ALIGNED.buffer);
const BASE_256 = 0x80;
const SAFE_INTEGER_BYTES = 6;
const SPACE = 0x20;
const DIGIT_ZERO = 0x30;

// These change no file's name or bytes. Others can: `GNU.sparse.name`, `hdrcharset`.
const HARMLESS_PAX_KEY = /^(?:[acm]time|[ug]id|[ug]name|comment|SCHILY\.(?:dev|ino|nlink))$/;

/** Zeros that follow `size` bytes of data. */
export function paddingAfter(size: number): number {
  return (BLOCK - (size % BLOCK)) % BLOCK;
}

/** `undefined` for a block of zeros. */
export function readHeader(block: Buffer): TarHeader | undefined {
  const total = sumOfBlock(block);
  if (total === 0) return undefined;
  const magic = block.toString("latin1", MAGIC.start, MAGIC.end);
  if (magic !== POSIX_MAGIC && magic !== GNU_MAGIC)
    throw invalidArchive("it has no tar header where one is due");
  if (octal(block, CHECKSUM) !== total - sum(block, CHECKSUM) + 8 * SPACE)
    throw invalidArchive("a tar header's checksum is wrong");
  const prefix = paddedText(block, PREFIX);
  if (prefix && magic === GNU_MAGIC) throw invalidArchive("a tar header mixes two formats");
  const name = paddedText(block, NAME);
  const type = text(block, TYPE) || "0";
  // Some programs skip a header without a name, and take the data after it for more headers.
  if (name === "") throw invalidArchive("a tar header has no name");
  if (paddedText(block, LINK) && type !== "1" && type !== "2")
    throw invalidArchive("a tar header has a link's target, but is not that of a link");
  if (UNUSED_NUMBERS.some((field) => isOutOfRange(block, field)))
    throw invalidArchive("a tar header has a number that is out of range");
  return {
    path: prefix ? `${prefix}/${name}` : name,
    type,
    mode: octal(block, MODE),
    size: octal(block, SIZE),
  };
}

export function readLongName(body: Buffer): Extension {
  return { path: text(body, span(0, body.length)) };
}

/** Records are `<length> <key>=<value>\n`, where the length counts the whole record. */
export function readPax(body: Buffer): Extension {
  const values = new Map<string, string>();
  for (let at = 0; at < body.length;) {
    const length = Number(/^[1-9]\d*(?= )/.exec(body.toString("latin1", at, at + 8))?.[0] ?? 0);
    const [, key, value] =
      /^\d+ ([^= ]+)=([^\n]*)\n$/.exec(text(body, span(at, at + length))) ?? [];
    at += length;
    const isWhole = at <= body.length && !body.includes(0);
    if (key === undefined || value === undefined || !isWhole || values.has(key))
      throw invalidArchive("a PAX header is malformed");
    if (key !== "path" && key !== "size" && !HARMLESS_PAX_KEY.test(key))
      throw invalidArchive(`a PAX header sets \`${excerpt(key)}\`, which a cog may not`);
    values.set(key, value);
  }
  return { path: values.get("path"), size: values.get("size") };
}

function sum(block: Buffer, { start, end }: Field): number {
  let total = 0;
  for (let at = start; at < end; at++) total += block[at] ?? 0;
  return total;
}

/** Adds four bytes at a time, in two lanes that 256 bytes each cannot overflow. */
function sumOfBlock(block: Buffer): number {
  ALIGNED.set(block);
  let lanes = 0;
  for (let at = 0; at < WORDS.length; at++) {
    const word = WORDS[at] ?? 0;
    if (word !== 0) lanes += (word & 0x00ff00ff) + ((word >> 8) & 0x00ff00ff);
  }
  return (lanes & 0xffff) + (lanes >>> 16);
}

function endOfText(block: Buffer, field: Field): number {
  const zero = block[field.start] === 0 ? field.start : block.indexOf(0, field.start);
  return zero < 0 ? field.end : Math.min(zero, field.end);
}

function text(block: Buffer, field: Field): string {
  return block.toString("utf8", field.start, endOfText(block, field));
}

function paddedText(block: Buffer, field: Field): string {
  const stop = endOfText(block, field);
  if (!areZeros(block, stop, field.end)) throw invalidArchive("a tar header has data after a name");
  return block.toString("utf8", field.start, stop);
}

/** The range may be at most one block long. */
export function areZeros(bytes: Buffer, start: number, end: number): boolean {
  return bytes.compare(ZEROS, 0, end - start, start, end) === 0;
}

/** GNU tar writes a number that is too large for octal, such as a user's, in base 256. */
function isOutOfRange(block: Buffer, { start, end }: Field): boolean {
  return (
    (block[start] ?? 0) >= BASE_256 &&
    sum(block, span(start, end - SAFE_INTEGER_BYTES)) !== BASE_256
  );
}

function octal(block: Buffer, { start, end }: Field): number {
  let at = start;
  while (at < end && block[at] === SPACE) at++;
  const first = at;
  let value = 0;
  for (; at < end; at++) {
    const digit = (block[at] ?? 0) - DIGIT_ZERO;
    if (digit < 0 || digit > 7) break;
    value = value * 8 + digit;
  }
  const hasDigits = at > first;
  while (at < end && (block[at] === 0 || block[at] === SPACE)) at++;
  if (!hasDigits || at < end) throw invalidArchive("a tar header has a number that is not octal");
  return value;
}

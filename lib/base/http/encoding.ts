// Undoes a reply's `Content-Encoding`, which a proxy may add unasked. Loaded only if a reply has one.

import { pipeline, type Transform } from "node:stream";
import { constants, createBrotliDecompress, createUnzip, gunzipSync } from "node:zlib";
import { CogError, messageOf, systemCode } from "../errors/index.ts";
import { ConnectionError } from "./failures.ts";
import type { OpenResponse } from "./transport.ts";

type Body = AsyncIterable<Uint8Array>;

const MOST_CODINGS = 3;
const MAGIC_BYTES = 4;
/** Enough of a gzip stream to inflate its first bytes. */
const GZIP_HEAD_BYTES = 4096;
const CHUNK_BYTES = 256 * 1024;
/** How far the encoded bytes may run ahead of twice the decoded ones. */
const SLACK_BYTES = 1024 * 1024;

/**
 * The body is inflated only as it is read, so a reader's limit bounds the inflated size. A label that
 * the bytes do not bear out is ignored, and stays in the headers. With `isGzipFile`, so is a `gzip`
 * that only describes the file itself.
 */
export async function decoded(
  response: OpenResponse,
  origin: string,
  isGzipFile: boolean,
): Promise<OpenResponse> {
  const { "content-encoding": label = "", "content-length": _, ...others } = response.headers;
  const codings = label.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (codings.length > MOST_CODINGS)
    throw badEncoding(origin, `is compressed more than ${MOST_CODINGS} times`);
  let { body, headers } = response;
  for (const coding of codings.toReversed()) {
    const { head, whole } = await peek(body, isGzipFile ? GZIP_HEAD_BYTES : MAGIC_BYTES);
    body = whole;
    if (coding === "zstd" && head.toString("hex", 0, 4) === "28b52ffd")
      throw badEncoding(origin, "is compressed with zstd, which cog did not ask for");
    if (isGzipFile && isGzip(head) && !holdsGzip(head)) break;
    const decoder = decoderFor(coding, head);
    if (decoder) [body, headers] = [inflated(body, decoder, origin), others];
  }
  return { ...response, headers, body };
}

function decoderFor(coding: string, head: Buffer): (() => Transform) | undefined {
  const options = { chunkSize: CHUNK_BYTES };
  if (coding === "br" && head.length > 0) return () => createBrotliDecompress(options);
  const isZipped = /^(?:x-)?gzip$/.test(coding)
    ? isGzip(head)
    : coding === "deflate" && isZlib(head);
  return isZipped ? () => createUnzip(options) : undefined;
}

function isGzip(head: Buffer): boolean {
  return head.toString("hex", 0, 3) === "1f8b08";
}

/** RFC 1950: the method is 8, and the first two bytes are a multiple of 31. */
function isZlib(head: Buffer): boolean {
  return head.length >= 2 && head.readUInt8() % 16 === 8 && head.readUInt16BE() % 31 === 0;
}

function holdsGzip(head: Buffer): boolean {
  try {
    return isGzip(gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH }));
  } catch {
    return false;
  }
}

/** The first `size` bytes, or all if there are fewer, and the body with those still in it. */
async function peek(body: Body, size: number): Promise<{ head: Buffer; whole: Body }> {
  const chunks = body[Symbol.asyncIterator]();
  const seen: Uint8Array[] = [];
  let length = 0;
  while (length < size) {
    const next = await chunks.next();
    if (next.done) break;
    seen.push(next.value);
    length += next.value.length;
  }
  async function* whole(): Body {
    yield* seen;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  return { head: Buffer.concat(seen, Math.min(length, size)), whole: whole() };
}

async function* inflated(body: Body, decoder: () => Transform, origin: string): Body {
  let allowance = SLACK_BYTES;
  // A stream of empty blocks would never reach the reader's limit.
  async function* bounded(): Body {
    for await (const chunk of body) {
      if (allowance < 0) throw badEncoding(origin, "is compressed data that holds next to nothing");
      allowance -= chunk.length;
      yield chunk;
    }
  }
  // The callback has nothing to do: an error also ends the loop below.
  const output: Body = pipeline(bounded(), decoder(), () => {});
  try {
    for await (const chunk of output) {
      allowance += 2 * chunk.length;
      yield chunk;
    }
  } catch (error) {
    if (error instanceof CogError || error instanceof ConnectionError) throw error;
    if (systemCode(error) === "Z_BUF_ERROR")
      throw new ConnectionError("the compressed reply was cut short", true);
    throw badEncoding(origin, `cannot be decompressed: ${messageOf(error)}`);
  }
}

function badEncoding(origin: string, problem: string): CogError {
  return new CogError("bad-reply", `the reply of ${origin} ${problem}`, {
    hint: "the server, or a proxy on the way, sets `Content-Encoding`: ask its operator to turn compression off",
  });
}

import { Readable } from "node:stream";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { FastifyInstance } from "fastify";
import { LIMITS } from "../../lib/limits/index.ts";
import {
  BATCH_BLOBS_PATH,
  BATCH_INDEX_PATH,
  BlobBatchSchema,
  blobHeading,
  formatGuess,
  formatIndexLine,
  IndexBatchSchema,
  parseMessage,
  reach,
} from "../../lib/protocol/index.ts";
import type { Digest } from "../../lib/signing/index.ts";
import type { DistributionOptions } from "../options.ts";
import type { Reads } from "../reads/index.ts";
import type { Blobs, Storage } from "../storage/index.ts";
import { downloadsOf } from "./downloads.ts";
import { described } from "./openapi.ts";
import { readsOf } from "./reads.ts";

const compress = promisify(gzip);
const ACCEPTS_GZIP = /\bgzip\b(?!;\s*q=0(?:\.0*)?\s*(?:,|$))/;
const READS_AT_ONCE = 8;

interface Archive {
  readonly checksum: Digest;
  readonly size: number;
}

export function batchRoutes(
  scope: FastifyInstance,
  { blobs }: Storage,
  { cdn }: DistributionOptions,
): void {
  const reads = readsOf(scope);
  const downloads = downloadsOf(scope);
  scope.post(
    BATCH_INDEX_PATH,
    described({
      summary: "The index entries that some requirements lead to",
      body: IndexBatchSchema,
      reply: "text/plain",
    }),
    async (request, reply) => {
      const text = await indexLines(reads, request.body);
      reply.type("text/plain; charset=utf-8").header("vary", "accept-encoding");
      if (!ACCEPTS_GZIP.test(request.headers["accept-encoding"] ?? "")) return reply.send(text);
      // Most of what is left after the quickest level is hashes, which no level shrinks.
      return reply
        .header("content-encoding", "gzip")
        .send(await compress(text, { level: 1, chunkSize: 256 * 1024 }));
    },
  );

  scope.post(
    BATCH_BLOBS_PATH,
    described({
      summary: "Many small archives in one stream",
      body: BlobBatchSchema,
      reply: "application/octet-stream",
    }),
    async (request, reply) => {
      const checksums = [...new Set(parseMessage(BlobBatchSchema, request.body).checksums)];
      // Left out, each archive is asked for by its own address, which leads to the CDN.
      const sizes = cdn ? undefined : await reads.sizes(checksums);
      const archives = checksums.map((checksum) => ({
        checksum,
        size: sizes?.get(checksum) ?? Infinity,
      }));
      return reply.type("application/octet-stream").send(
        Readable.from(
          frames(blobs, archives, (checksum) => downloads.count(checksum)),
          { objectMode: false },
        ),
      );
    },
  );
}

async function indexLines({ indexes }: Reads, body: unknown): Promise<string> {
  const { wants, have = [], guess } = parseMessage(IndexBatchSchema, body);
  const known = new Set(have);
  let text = "";
  // Counts the entries that are not sent too, since each may have to be built.
  let room: number = LIMITS.batchIndexBytes;
  const likely = await reach(wants, async (names) => {
    const reached = [];
    for await (const [name, { index, etag, body: json }] of indexes.each(room > 0 ? names : [])) {
      if ((room -= json.length) < 0) break;
      text += formatIndexLine({ name, etag, json: known.has(etag) ? "" : json.toString() });
      reached.push(index);
    }
    return reached;
  });
  return guess ? text + formatGuess(likely.map(({ checksum }) => checksum)) : text;
}

/** First names those that it leaves out, so that the client need not wait to ask for them. */
async function* frames(
  blobs: Blobs,
  archives: readonly Archive[],
  onSent: (checksum: Digest) => void,
): AsyncIterable<Buffer> {
  const isSmall = ({ size }: Archive): boolean => size <= LIMITS.batchedArchiveBytes;
  yield Buffer.from(
    archives.map((archive) => (isSmall(archive) ? "" : blobHeading(archive.checksum, 0))).join(""),
  );
  const small = archives.filter(isSmall);
  for (let at = 0; at < small.length; at += READS_AT_ONCE) {
    const group = small.slice(at, at + READS_AT_ONCE).map(async ({ checksum, size }) => {
      // The plain route will say why it cannot be read.
      const bytes = await blobs.readSmall(checksum, size).catch(() => Buffer.alloc(0));
      if (bytes.length > 0) onSent(checksum);
      return [Buffer.from(blobHeading(checksum, bytes.length)), bytes];
    });
    yield Buffer.concat((await Promise.all(group)).flat());
  }
}

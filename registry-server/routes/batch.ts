import { Readable } from "node:stream";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { FastifyInstance } from "fastify";
import {
  BATCH_BLOBS_PATH,
  BATCH_INDEX_PATH,
  BlobBatchSchema,
  IndexBatchSchema,
  parseMessage,
} from "../../lib/formats/protocol/index.ts";
import type { Digest } from "../../lib/formats/signing/index.ts";
import { UpstreamBatch } from "../distribution/batches.ts";
import type { DistributionOptions } from "../options.ts";
import type { Storage } from "../storage/index.ts";
import { archiveFrames, indexLines } from "./batch-replies.ts";
import { downloadsOf } from "./downloads.ts";
import { described } from "./openapi.ts";
import { readsOf } from "./reads.ts";

const compress = promisify(gzip);
const ACCEPTS_GZIP = /\bgzip\b(?!;\s*q=0(?:\.0*)?\s*(?:,|$))/;

export function batchRoutes(
  scope: FastifyInstance,
  { metadata, upstream }: Storage,
  { cdn }: DistributionOptions,
): void {
  const reads = readsOf(scope);
  const downloads = downloadsOf(scope);
  const openMirror = (): UpstreamBatch | undefined =>
    upstream && new UpstreamBatch(upstream, metadata);
  scope.post(
    BATCH_INDEX_PATH,
    described({
      summary: "The index entries that some requirements lead to",
      body: IndexBatchSchema,
      reply: "text/plain",
    }),
    async (request, reply) => {
      const { wants, have, guess = false } = parseMessage(IndexBatchSchema, request.body);
      const text = await indexLines({ reads, mirror: openMirror() }, wants, new Set(have), guess);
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
      const { checksums, wants = [] } = parseMessage(BlobBatchSchema, request.body);
      const onSent = (checksum: Digest): void => downloads.count(checksum);
      const sources = { reads, mirror: openMirror(), hasCdn: Boolean(cdn), onSent };
      const frames = Readable.from(archiveFrames(sources, checksums, wants));
      return reply.type("application/octet-stream").send(frames);
    },
  );
}

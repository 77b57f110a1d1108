import { Readable } from "node:stream";
import type { FastifyInstance } from "fastify";
import {
  BATCH_BLOBS_PATH,
  BATCH_INDEX_PATH,
  BlobBatchSchema,
  IndexBatchSchema,
  parseMessage,
} from "../../lib/formats/protocol/index.ts";
import { type Proof, sizeInTag, type Subject } from "../../lib/formats/log/index.ts";
import type { Digest } from "../../lib/formats/signing/index.ts";
import { UpstreamBatch } from "../distribution/batches.ts";
import type { DistributionOptions } from "../options.ts";
import type { Storage } from "../storage/index.ts";
import { archiveFrames, indexLines } from "./batch-replies.ts";
import { sendCompressed } from "./compressed.ts";
import { downloadsOf } from "./downloads.ts";
import { described } from "./openapi.ts";
import { proverOf } from "./proofs.ts";
import { readsOf } from "./reads.ts";

export function batchRoutes(
  scope: FastifyInstance,
  { metadata, upstream }: Storage,
  { cdn }: DistributionOptions,
): void {
  const reads = readsOf(scope);
  const prover = proverOf(scope);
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
      const { wants, have, guess = false, log: tag } = parseMessage(IndexBatchSchema, request.body);
      const prove = (subjects: readonly Subject[]): Promise<Proof> =>
        prover.proveLatest(subjects, sizeInTag(tag));
      const options = { have: new Set(have), guess, prove: tag === undefined ? undefined : prove };
      const text = await indexLines({ reads, mirror: openMirror() }, wants, options);
      return sendCompressed(reply.type("text/plain; charset=utf-8"), text);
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

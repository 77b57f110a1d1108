import { Readable } from "node:stream";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { FastifyInstance } from "fastify";
import { LIMITS } from "../../lib/limits/index.ts";
import type { NameKey } from "../../lib/names/index.ts";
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
import { UpstreamBatch } from "../distribution/batches.ts";
import type { DistributionOptions } from "../options.ts";
import type { Reads, ServedIndex } from "../reads/index.ts";
import type { Archive, Storage } from "../storage/index.ts";
import { downloadsOf } from "./downloads.ts";
import { described } from "./openapi.ts";
import { readsOf } from "./reads.ts";

const compress = promisify(gzip);
const ACCEPTS_GZIP = /\bgzip\b(?!;\s*q=0(?:\.0*)?\s*(?:,|$))/;
const READS_AT_ONCE = 8;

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
      const text = await indexLines(reads, openMirror(), request.body);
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
      const local = checksums.flatMap((checksum) => {
        const size = sizes?.get(checksum) ?? Infinity;
        return size <= LIMITS.batchedArchiveBytes ? { checksum, size } : [];
      });
      const mirror = sizes && openMirror();
      const mirrored =
        (await mirror?.smallArchives(checksums.filter((one) => !sizes?.has(one)))) ?? [];
      const coming = new Set([...local, ...mirrored].map(({ checksum }) => checksum));
      const frame = (archive: Archive): Promise<Buffer[]> =>
        frameOf(reads, archive, () => downloads.count(archive.checksum));
      async function* frames(): AsyncIterable<Buffer> {
        // First those that are left out, so that the client need not wait to ask for them.
        yield leftOut(checksums.filter((checksum) => !coming.has(checksum)));
        for (let at = 0; at < local.length; at += READS_AT_ONCE) {
          const group = local.slice(at, at + READS_AT_ONCE).map(frame);
          yield* (await Promise.all(group)).flat();
        }
        for await (const [archive, size] of mirror?.pull(mirrored) ?? [])
          yield size === archive.size
            ? Buffer.concat(await frame(archive))
            : leftOut([archive.checksum]);
      }
      return reply.type("application/octet-stream").send(Readable.from(frames()));
    },
  );
}

async function indexLines(
  { indexes }: Reads,
  mirror: UpstreamBatch | undefined,
  body: unknown,
): Promise<string> {
  const { wants, have = [], guess } = parseMessage(IndexBatchSchema, body);
  const known = new Set(have);
  let text = "";
  // Counts the entries that are not sent too, since each may have to be built.
  let room: number = LIMITS.batchIndexBytes;
  const likely = await reach(wants, async (names) => {
    const reached = [];
    const wanted = room > 0 ? names : [];
    const local = indexes.each(wanted);
    const entries = mirror ? withMirrored(local, mirror, wanted) : local;
    for await (const [name, { index, etag, body: json }] of entries) {
      if ((room -= json.length) < 0) break;
      text += formatIndexLine({ name, etag, json: known.has(etag) ? "" : json.toString() });
      reached.push(index);
    }
    return reached;
  });
  return guess ? text + formatGuess(likely.map(({ checksum }) => checksum)) : text;
}

async function* withMirrored(
  local: AsyncIterable<readonly [NameKey, ServedIndex]>,
  mirror: UpstreamBatch,
  names: readonly NameKey[],
): AsyncIterable<readonly [NameKey, ServedIndex]> {
  const others = new Set(names);
  for await (const entry of local) {
    others.delete(entry[0]);
    yield entry;
  }
  yield* mirror.indexes([...others]);
}

function leftOut(checksums: readonly Digest[]): Buffer {
  return Buffer.from(checksums.map((checksum) => blobHeading(checksum, 0)).join(""));
}

async function frameOf(
  { smallArchive }: Reads,
  archive: Archive,
  onSent: () => void,
): Promise<Buffer[]> {
  // The plain route will say why it cannot be read.
  const bytes = await smallArchive(archive).catch(() => Buffer.alloc(0));
  if (bytes.length > 0) onSent();
  return [Buffer.from(blobHeading(archive.checksum, bytes.length)), bytes];
}

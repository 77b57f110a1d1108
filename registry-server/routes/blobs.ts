import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { CogError } from "../../lib/base/errors/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { type Digest, digestHex, isDigest, toDigest } from "../../lib/formats/signing/index.ts";
import type { DistributionOptions } from "../options.ts";
import type { ByteRange, Storage } from "../storage/index.ts";
import { refuseTakenDown } from "../domain/takedowns.ts";
import { clientHas } from "./conditional.ts";
import { downloadsOf } from "./downloads.ts";
import { described, NOT_MODIFIED } from "./openapi.ts";
import { readsOf } from "./reads.ts";

const IMMUTABLE = "public, max-age=31536000, immutable";

export function blobRoutes(
  scope: FastifyInstance,
  storage: Storage,
  { cdn }: DistributionOptions,
): void {
  const send = archiveSender(scope, storage, cdn);
  scope.route<{ Params: { hex: string } }>({
    method: ["GET", "HEAD"],
    url: "/v1/blobs/sha256/:hex",
    ...described({
      summary: "An archive",
      reply: "application/octet-stream",
      others: { 206: "The part that `Range` names", 307: "It is on the CDN", ...NOT_MODIFIED },
    }),
    handler: (request, reply) => send(toDigest(request.params.hex), request, reply),
  });
}

/** With `cdn` it redirects there, and sends no bytes itself. */
export function archiveSender(
  scope: FastifyInstance,
  storage: Storage,
  cdn?: string,
): (checksum: Digest, request: FastifyRequest, reply: FastifyReply) => Promise<FastifyReply> {
  const { blobs } = storage;
  const { sizes, smallArchive } = readsOf(scope);
  const downloads = downloadsOf(scope);
  return async (checksum, request, reply) => {
    const size = isDigest(checksum)
      ? ((await sizes([checksum])).get(checksum) ?? (await mirroredSize(storage, checksum)))
      : undefined;
    if (size === undefined) throw new CogError("unknown-blob", "no release has this checksum");
    const etag = `"${digestHex(checksum)}"`;
    const caching = { etag, "cache-control": IMMUTABLE, "accept-ranges": "bytes" };
    if (clientHas(request, etag)) return reply.code(304).headers(caching).send();

    const part = requestedRange(request, etag, size);
    // A download that resumes was counted when it began.
    if (request.method === "GET" && !part?.start) downloads.count(checksum);
    if (cdn) return reply.redirect(cdnAddress(cdn, digestHex(checksum)), 307);

    const { start, end } = part ?? { start: 0, end: size - 1 };
    if (start > end) {
      reply.header("content-range", `bytes */${size}`);
      throw new CogError("invalid-range", `the range is outside the archive's ${size} bytes`);
    }
    const read = (): Promise<unknown> =>
      part || size > LIMITS.batchedArchiveBytes
        ? blobs.read(checksum, { start, end })
        : smallArchive({ checksum, size });
    const body = request.method === "GET" ? await read() : undefined;
    if (part) reply.code(206).header("content-range", `bytes ${start}-${end}/${size}`);
    reply.headers({ ...caching, "content-length": end - start + 1 });
    return reply.type("application/octet-stream").send(body);
  };
}

async function mirroredSize(
  { metadata, upstream }: Storage,
  checksum: Digest,
): Promise<number | undefined> {
  // Checked first, or the upstream could bring back what was taken down here.
  refuseTakenDown(await metadata.moderation.blobTakedown(checksum));
  return upstream?.pull(checksum);
}

/** Laid out as the blob store is, unless the address says where the checksum goes. */
function cdnAddress(cdn: string, hex: string): string {
  return cdn.includes("{hex}") ? cdn.replaceAll("{hex}", hex) : `${cdn}/${hex.slice(0, 2)}/${hex}`;
}

/** HTTP lets a server ignore a `Range`, and we do unless it is one well-formed span of bytes. */
function requestedRange(
  { method, headers }: FastifyRequest,
  etag: string,
  size: number,
): ByteRange | undefined {
  if (method !== "GET" || (headers["if-range"] ?? etag) !== etag) return undefined;
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(headers.range ?? "") ?? [];
  if (!first) return last ? { start: Math.max(0, size - Number(last)), end: size - 1 } : undefined;
  const [start, end] = [Number(first), last ? Number(last) : Infinity];
  return end < start ? undefined : { start, end: Math.min(end, size - 1) };
}

import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { FastifyReply } from "fastify";

const compress = promisify(gzip);
const ACCEPTS_GZIP = /\bgzip\b(?!;\s*q=0(?:\.0*)?\s*(?:,|$))/;

/** With gzip, if the client takes it. */
export async function sendCompressed(
  reply: FastifyReply,
  body: string | Buffer,
): Promise<FastifyReply> {
  reply.header("vary", "accept-encoding");
  if (!ACCEPTS_GZIP.test(reply.request.headers["accept-encoding"] ?? "")) return reply.send(body);
  // Most of what is left after the quickest level is hashes, which no level shrinks.
  const bytes = await compress(body, { level: 1, chunkSize: 256 * 1024 });
  return reply.header("content-encoding", "gzip").send(bytes);
}

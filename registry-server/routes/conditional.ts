import type { FastifyRequest } from "fastify";

/** Whether `If-None-Match` names `etag`. A proxy that compresses replies weakens their tags. */
export function clientHas(request: FastifyRequest, etag: string): boolean {
  const tags = request.headers["if-none-match"]?.split(",") ?? [];
  return tags.some((tag) => [etag, `W/${etag}`, "*"].includes(tag.trim()));
}

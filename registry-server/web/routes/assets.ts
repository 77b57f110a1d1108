import type { FastifyInstance } from "fastify";
import { ICON, STYLESHEET } from "../views/assets.ts";

export function assetRoutes(scope: FastifyInstance): void {
  for (const { path, type, text, version } of [STYLESHEET, ICON]) {
    const config = { open: true, api: { summary: "A part of the pages", reply: type } };
    scope.get<{ Querystring: { v?: unknown } }>(`/${path}`, { config }, ({ query }, reply) => {
      // During an upgrade, an old replica may be asked for the new version.
      const caching = query.v === version ? "public, max-age=31536000, immutable" : "no-cache";
      reply.headers({ "cache-control": caching, "x-content-type-options": "nosniff" });
      return reply.type(`${type}; charset=utf-8`).send(text);
    });
  }
}

import type { FastifyInstance } from "fastify";
import { CogIndexSchema } from "../../lib/protocol/index.ts";
import { sha256Hex } from "../../lib/signing/index.ts";
import { readIndex } from "../domain/catalogue.ts";
import type { Storage } from "../storage/index.ts";
import { clientHas } from "./conditional.ts";
import { described, NOT_MODIFIED } from "./openapi.ts";

export function indexRoutes(scope: FastifyInstance, { metadata, upstream }: Storage): void {
  scope.get<{ Params: { name: string } }>(
    "/v1/index/:name",
    described({
      summary: "A cog's releases and key history",
      reply: CogIndexSchema,
      others: NOT_MODIFIED,
    }),
    async (request, reply) => {
      const { name } = request.params;
      const body = (await upstream?.index(name)) ?? JSON.stringify(await readIndex(metadata, name));
      const etag = `"${sha256Hex(body)}"`;
      reply.headers({ etag, "cache-control": "no-cache" });
      if (clientHas(request, etag)) return reply.code(304).send();
      return reply.type("application/json").send(body);
    },
  );
}

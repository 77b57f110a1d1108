import type { FastifyInstance } from "fastify";
import { checkName, nameKey } from "../../lib/formats/names.ts";
import { CogIndexSchema } from "../../lib/formats/protocol/index.ts";
import { etagOf } from "../reads/index.ts";
import type { Storage } from "../storage/index.ts";
import { clientHas } from "./conditional.ts";
import { readsOf } from "./reads.ts";
import { described, NOT_MODIFIED } from "./openapi.ts";

export function indexRoutes(scope: FastifyInstance, { upstream }: Storage): void {
  const { indexes } = readsOf(scope);
  scope.get<{ Params: { name: string } }>(
    "/v1/index/:name",
    described({
      summary: "A cog's releases and key history",
      reply: CogIndexSchema,
      others: NOT_MODIFIED,
    }),
    async (request, reply) => {
      const { name } = request.params;
      const mirrored = upstream && (await upstream.index(name));
      const { body, etag } =
        mirrored === undefined
          ? await indexes.one(nameKey(checkName(name)))
          : { body: mirrored, etag: etagOf(mirrored) };
      reply.headers({ etag, "cache-control": "no-cache" });
      if (clientHas(request, etag)) return reply.code(304).send();
      return reply.type("application/json; charset=utf-8").send(body);
    },
  );
}

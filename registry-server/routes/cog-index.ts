import type { FastifyInstance } from "fastify";
import { indexSubject } from "../../lib/formats/log/index.ts";
import { checkName, nameKey } from "../../lib/formats/names.ts";
import { CogIndexSchema } from "../../lib/formats/protocol/index.ts";
import { type Served, servedFromUpstream } from "../reads/index.ts";
import type { Storage, Upstream } from "../storage/index.ts";
import { LOG_HEADERS, sendProved } from "./proofs.ts";
import { readsOf } from "./reads.ts";
import { described, NOT_MODIFIED } from "./openapi.ts";

export function indexRoutes(scope: FastifyInstance, { upstream }: Storage): void {
  const { indexes } = readsOf(scope);
  scope.get<{ Params: { name: string } }>(
    "/v1/index/:name",
    described({
      summary: "A cog's releases and key history",
      headers: LOG_HEADERS,
      reply: CogIndexSchema,
      others: NOT_MODIFIED,
    }),
    async ({ params }, reply) => {
      const name = nameKey(checkName(params.name));
      const load = async (mirror: Upstream): Promise<Served> => {
        const mirrored = await mirror.index(name);
        return mirrored === undefined ? indexes.one(name) : servedFromUpstream(mirrored);
      };
      return sendProved(reply, indexSubject(name), () =>
        upstream ? load(upstream) : indexes.one(name),
      );
    },
  );
}

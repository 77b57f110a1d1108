import type { FastifyInstance } from "fastify";
import * as v from "valibot";
import { messageOf } from "../../lib/errors/index.ts";
import { asOutage, type Storage, unavailable } from "../storage/index.ts";
import { described } from "./openapi.ts";

const WELCOME = `This is a registry of Verum cogs.

To publish here, get a token from its operator, then run:
  cog login --registry <this address>
  cog publish
`;

const HealthSchema = v.object({ status: v.literal("ok") });

export function statusRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  scope.get("/", described({ summary: "How to publish", reply: "text/plain" }), () => WELCOME);

  const api = { summary: "Whether the database answers", reply: HealthSchema };
  scope.get("/healthz", { config: { open: true, api } }, async (_request, reply) => {
    try {
      await metadata.ping();
    } catch (error) {
      throw asOutage(error) ?? unavailable("database", messageOf(error));
    }
    return reply.header("cache-control", "no-store").send({ status: "ok" });
  });
}

import type { FastifyInstance } from "fastify";
import * as v from "valibot";
import { messageOf } from "../../lib/base/errors/index.ts";
import { asOutage, type Storage, unavailable } from "../storage/index.ts";

const HealthSchema = v.object({ status: v.literal("ok") });

export function statusRoutes(scope: FastifyInstance, { metadata }: Storage): void {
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

import type { FastifyInstance } from "fastify";
import type { Storage } from "../storage/index.ts";

const WELCOME = `This is a registry of Verum cogs.

To publish here, get a token from its operator, then run:
  cog login --registry <this address>
  cog publish
`;

export function statusRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  scope.get("/", () => WELCOME);

  scope.get("/healthz", { config: { open: true } }, async (_request, reply) => {
    // Any query shows whether the database answers.
    await metadata.hasUsers();
    return reply.header("cache-control", "no-store").send({ status: "ok" });
  });
}

import type { FastifyInstance } from "fastify";
import {
  AdminResultSchema,
  AdminCommandSchema,
  parseMessage,
} from "../../lib/formats/protocol/index.ts";
import { execute } from "../domain/admin-commands.ts";
import type { Storage } from "../storage/index.ts";
import { callerOf, requireToken } from "./access.ts";
import { described } from "./openapi.ts";

export function adminRoutes(scope: FastifyInstance, storage: Storage): void {
  requireToken(scope, storage.metadata, "admin");

  scope.post(
    "/v1/admin",
    described({
      summary: "Run an operator's command",
      body: AdminCommandSchema,
      reply: AdminResultSchema,
    }),
    (request) =>
      execute(storage, parseMessage(AdminCommandSchema, request.body), callerOf(request).name),
  );
}

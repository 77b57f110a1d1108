import type { FastifyInstance } from "fastify";
import { AccountChangeSchema, parseMessage } from "../../lib/protocol/index.ts";
import { extendAccount, readAccount } from "../domain/accounts.ts";
import type { Storage } from "../storage/index.ts";
import { callerOf, requireToken } from "./access.ts";

export function accountRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  requireToken(scope, metadata);

  scope.get("/v1/account", (request, reply) => {
    reply.header("cache-control", "no-store");
    return readAccount(metadata, callerOf(request));
  });

  scope.post("/v1/account/history", (request) => {
    const { entries } = parseMessage(AccountChangeSchema, request.body);
    return extendAccount(metadata, callerOf(request), entries);
  });
}

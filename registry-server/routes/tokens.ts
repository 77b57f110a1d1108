import type { FastifyInstance } from "fastify";
import { parseMessage, TokenRequestSchema } from "../../lib/protocol/index.ts";
import { createToken, managedTokens, revokeOwnToken } from "../domain/tokens.ts";
import type { Storage } from "../storage/index.ts";
import { callerOf, requireToken } from "./access.ts";

export function tokenRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  requireToken(scope, metadata, "read");

  scope.get("/v1/whoami", (request) => {
    const { name, token } = callerOf(request);
    return { user: name, token };
  });

  scope.get("/v1/tokens", async (request) => ({
    tokens: await managedTokens(metadata, callerOf(request)),
  }));

  scope.post("/v1/tokens", async (request) => {
    const wanted = parseMessage(TokenRequestSchema, request.body);
    return { token: await createToken(metadata, callerOf(request), wanted) };
  });

  scope.post<{ Params: { id: string } }>("/v1/tokens/:id/revoke", async (request) => ({
    tokens: await revokeOwnToken(metadata, callerOf(request), request.params.id),
  }));
}

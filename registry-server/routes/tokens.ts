import type { FastifyInstance } from "fastify";
import {
  parseMessage,
  SecretSchema,
  TokenListSchema,
  TokenRequestSchema,
  WhoamiSchema,
} from "../../lib/formats/protocol/index.ts";
import { createToken, managedTokens, revokeOwnToken } from "../domain/tokens.ts";
import type { Storage } from "../storage/index.ts";
import { callerOf, requireToken } from "./access.ts";
import { described } from "./openapi.ts";

export function tokenRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  requireToken(scope, metadata, "read");

  scope.get(
    "/v1/whoami",
    described({ summary: "The token and its user", reply: WhoamiSchema }),
    (request) => {
      const { name, token } = callerOf(request);
      return { user: name, token };
    },
  );

  scope.get(
    "/v1/tokens",
    described({ summary: "The tokens that this one manages", reply: TokenListSchema }),
    async (request) => ({
      tokens: await managedTokens(metadata, callerOf(request)),
    }),
  );

  scope.post(
    "/v1/tokens",
    described({ summary: "Create a token", body: TokenRequestSchema, reply: SecretSchema }),
    async (request) => {
      const wanted = parseMessage(TokenRequestSchema, request.body);
      return { token: await createToken(metadata, callerOf(request), wanted) };
    },
  );

  scope.post<{ Params: { id: string } }>(
    "/v1/tokens/:id/revoke",
    described({ summary: "Revoke a token and all that come from it", reply: TokenListSchema }),
    async (request) => ({
      tokens: await revokeOwnToken(metadata, callerOf(request), request.params.id),
    }),
  );
}

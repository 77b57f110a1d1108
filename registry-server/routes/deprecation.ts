import type { FastifyInstance } from "fastify";
import {
  DeprecatedSchema,
  DeprecationSchema,
  parseMessage,
} from "../../lib/formats/protocol/index.ts";
import { deprecate } from "../domain/deprecation.ts";
import { requireName } from "../domain/rights.ts";
import type { Storage } from "../storage/index.ts";
import { callerOf, requireToken } from "./access.ts";
import { described } from "./openapi.ts";

export function deprecationRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  requireToken(scope, metadata, "yank");

  scope.put<{ Params: { name: string } }>(
    "/v1/cogs/:name/deprecation",
    described({
      summary: "Deprecate a cog or some of its releases, or undo that",
      body: DeprecationSchema,
      reply: DeprecatedSchema,
    }),
    (request) => {
      const [caller, { name }] = [callerOf(request), request.params];
      requireName(caller, name);
      return deprecate(metadata, name, parseMessage(DeprecationSchema, request.body), caller.name);
    },
  );
}

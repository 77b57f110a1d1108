import type { FastifyInstance } from "fastify";
import { parseMessage, YankSchema } from "../../lib/formats/protocol/index.ts";
import { yank } from "../domain/yank.ts";
import { requireName } from "../domain/rights.ts";
import type { Storage } from "../storage/index.ts";
import { callerOf, requireToken } from "./access.ts";
import { described } from "./openapi.ts";

export function yankRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  requireToken(scope, metadata, "yank");

  scope.put<{ Params: { name: string; version: string } }>(
    "/v1/cogs/:name/:version/yank",
    described({ summary: "Yank a release, or undo that", body: YankSchema, reply: YankSchema }),
    (request) => {
      requireName(callerOf(request), request.params.name);
      return yank(metadata, {
        ...parseMessage(YankSchema, request.body),
        ...request.params,
        actor: callerOf(request).name,
      });
    },
  );
}

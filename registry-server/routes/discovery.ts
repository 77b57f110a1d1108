import type { FastifyInstance } from "fastify";
import { parseMessage, SearchQuerySchema } from "../../lib/protocol/index.ts";
import { readDetails } from "../domain/catalogue.ts";
import { search } from "../domain/search.ts";
import type { Storage } from "../storage/index.ts";

export function discoveryRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  scope.get("/v1/search", (request) =>
    search(metadata, parseMessage(SearchQuerySchema, request.query)),
  );

  scope.get<{ Params: { name: string; version: string } }>(
    "/v1/cogs/:name/:version",
    ({ params }) => readDetails(metadata, params.name, params.version),
  );
}

import type { FastifyInstance } from "fastify";
import {
  parseMessage,
  ReleaseDetailsSchema,
  SearchPageSchema,
  SearchQuerySchema,
} from "../../lib/formats/protocol/index.ts";
import { readDetails } from "../domain/cogs.ts";
import { search } from "../domain/search.ts";
import type { Storage } from "../storage/index.ts";
import { described } from "./openapi.ts";

export function discoveryRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  scope.get(
    "/v1/search",
    described({
      summary: "A page of matching cogs",
      query: SearchQuerySchema,
      reply: SearchPageSchema,
    }),
    (request) => search(metadata, parseMessage(SearchQuerySchema, request.query)),
  );

  scope.get<{ Params: { name: string; version: string } }>(
    "/v1/cogs/:name/:version",
    described({ summary: "A release's details", reply: ReleaseDetailsSchema }),
    ({ params }) => readDetails(metadata, params.name, params.version),
  );
}

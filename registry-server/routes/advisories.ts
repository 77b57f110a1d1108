import type { FastifyInstance } from "fastify";
import * as v from "valibot";
import {
  ADVISORIES_PATH,
  checkSubmission,
  DatabaseSchema,
  ReceiptSchema,
} from "../../lib/formats/advisory/index.ts";
import { sha256Hex } from "../../lib/formats/signing/index.ts";
import { publishAdvisory, readAdvisories } from "../domain/advisories.ts";
import type { Storage } from "../storage/index.ts";
import { callerOf, requireToken } from "./access.ts";
import { clientHas } from "./conditional.ts";
import { described, NOT_MODIFIED } from "./openapi.ts";

export function advisoryReadRoutes(scope: FastifyInstance, { metadata, upstream }: Storage): void {
  scope.get(
    ADVISORIES_PATH,
    described({ summary: "Every advisory", reply: DatabaseSchema, others: NOT_MODIFIED }),
    async (request, reply) => {
      const database = await readAdvisories(metadata, await upstream?.advisories());
      const etag = `"${sha256Hex(database)}"`;
      reply.headers({ etag, "cache-control": "no-cache" }).type("application/json");
      return clientHas(request, etag) ? reply.code(304).send() : reply.send(database);
    },
  );
}

export function advisoryWriteRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  requireToken(scope, metadata, "publish");

  scope.post(
    ADVISORIES_PATH,
    described({
      summary: "Publish an advisory in the OSV format",
      body: v.looseObject({ id: v.string() }),
      reply: ReceiptSchema,
    }),
    async (request) =>
      publishAdvisory(metadata, await checkSubmission(request.body), callerOf(request)),
  );
}

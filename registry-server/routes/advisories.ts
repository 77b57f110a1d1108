import type { FastifyInstance } from "fastify";
import * as v from "valibot";
import {
  ADVISORIES_PATH,
  checkSubmission,
  DatabaseSchema,
  ReceiptSchema,
} from "../../lib/formats/advisory/index.ts";
import { loggedAdvisories, publishAdvisory } from "../domain/advisories.ts";
import { servedAs } from "../reads/index.ts";
import type { Storage } from "../storage/index.ts";
import { callerOf, requireToken } from "./access.ts";
import { described, NOT_MODIFIED } from "./openapi.ts";
import { LOG_HEADERS, sendProved } from "./proofs.ts";

export function advisoryReadRoutes(scope: FastifyInstance, { metadata, upstream }: Storage): void {
  scope.get(
    ADVISORIES_PATH,
    described({
      summary: "Every advisory",
      headers: LOG_HEADERS,
      reply: DatabaseSchema,
      others: NOT_MODIFIED,
    }),
    (_request, reply) =>
      sendProved(reply, "advisories", async () => {
        await upstream?.refreshAdvisories();
        return servedAs(await loggedAdvisories(metadata));
      }),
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

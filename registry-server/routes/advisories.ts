import type { FastifyInstance } from "fastify";
import { ADVISORIES_PATH, checkSubmission } from "../../lib/advisory/index.ts";
import { sha256Hex } from "../../lib/signing/index.ts";
import { publishAdvisory, readAdvisories } from "../domain/advisories.ts";
import type { Storage } from "../storage/index.ts";
import { callerOf, requireToken } from "./access.ts";
import { clientHas } from "./conditional.ts";

export function advisoryReadRoutes(scope: FastifyInstance, { metadata, upstream }: Storage): void {
  scope.get(ADVISORIES_PATH, async (request, reply) => {
    const database = await readAdvisories(metadata, await upstream?.advisories());
    const etag = `"${sha256Hex(database)}"`;
    reply.headers({ etag, "cache-control": "no-cache" }).type("application/json");
    return clientHas(request, etag) ? reply.code(304).send() : reply.send(database);
  });
}

export function advisoryWriteRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  requireToken(scope, metadata, "publish");

  scope.post(ADVISORIES_PATH, async (request) =>
    publishAdvisory(metadata, await checkSubmission(request.body), callerOf(request)),
  );
}

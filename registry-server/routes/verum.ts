import type { FastifyInstance } from "fastify";
import { parseMessage } from "../../lib/protocol/index.ts";
import { digestHex } from "../../lib/signing/index.ts";
import type { Storage } from "../storage/index.ts";
import { describeCog, findCogs, findRelease, latestVersion } from "../verum/cogs.ts";
import {
  CogMetadataSchema,
  HitsQuerySchema,
  HitsSchema,
  LatestSchema,
  ReportSchema,
} from "../verum/shapes.ts";
import { reportOn } from "../verum/vulnerabilities.ts";
import { described } from "./openapi.ts";

type OfRelease = { Params: { name: string; version: string } };

/** What the `verum` command's own client reads. */
export function verumRoutes(scope: FastifyInstance, storage: Storage): void {
  scope.get(
    "/api/v1/search",
    described({ summary: "For verum: matching cogs", query: HitsQuerySchema, reply: HitsSchema }),
    (request) => findCogs(storage, parseMessage(HitsQuerySchema, request.query)),
  );

  scope.get<{ Params: { name: string } }>(
    "/api/v1/cogs/:name/latest",
    described({ summary: "For verum: the latest version", reply: LatestSchema }),
    async ({ params }) => ({ version: await latestVersion(storage, params.name) }),
  );

  scope.get<OfRelease>(
    "/api/v1/cogs/:name/:version",
    described({ summary: "For verum: a release", reply: CogMetadataSchema }),
    ({ params }) => describeCog(storage, params.name, params.version),
  );

  scope.get<OfRelease>(
    "/api/v1/cogs/:name/:version/download",
    described({ summary: "For verum: a redirect to the archive", status: 307 }),
    async ({ params }, reply) => {
      const { checksum } = await findRelease(storage, params.name, params.version);
      return reply.redirect(`../../../../../v1/blobs/sha256/${digestHex(checksum)}`, 307);
    },
  );

  scope.get<OfRelease>(
    "/api/v1/security/vulnerabilities/:name/:version",
    described({ summary: "For verum: the advisories about a release", reply: ReportSchema }),
    ({ params }) => reportOn(storage, params.name, params.version),
  );
}

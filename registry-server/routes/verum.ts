import type { FastifyInstance } from "fastify";
import { CogError } from "../../lib/base/errors/index.ts";
import { FailureSchema, parseMessage } from "../../lib/formats/protocol/index.ts";
import type { Storage } from "../storage/index.ts";
import { describeCog, findCogs, findRelease, latestVersion, listVersions } from "../verum/cogs.ts";
import {
  CogMetadataSchema,
  HitsQuerySchema,
  HitsSchema,
  LatestSchema,
  ReportSchema,
  VersionsSchema,
} from "../verum/shapes.ts";
import { reportOn } from "../verum/vulnerabilities.ts";
import { requireToken } from "./access.ts";
import { archiveSender } from "./blobs.ts";
import { described } from "./openapi.ts";

const UPLOAD_TYPE = "application/vnd.verum.cog-publish.v1";

type OfRelease = { Params: { name: string; version: string } };

/** What the `verum` command's own client reads. */
export function verumRoutes(scope: FastifyInstance, storage: Storage): void {
  // That client follows no redirect in places, so it never gets one to the CDN.
  const sendArchive = archiveSender(scope, storage);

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

  scope.get<{ Params: { name: string } }>(
    "/api/v1/cogs/:name/index",
    described({ summary: "For verum: a cog's versions", reply: VersionsSchema }),
    ({ params }) => listVersions(storage, params.name),
  );

  scope.get<OfRelease>(
    "/api/v1/cogs/:name/:version",
    described({ summary: "For verum: a release", reply: CogMetadataSchema }),
    ({ params }) => describeCog(storage, params.name, params.version),
  );

  scope.get<OfRelease>(
    "/api/v1/cogs/:name/:version/download",
    described({ summary: "For verum: the archive", reply: "application/octet-stream" }),
    async (request, reply) => {
      const { checksum } = await findRelease(storage, request.params.name, request.params.version);
      return sendArchive(checksum, request, reply);
    },
  );

  scope.get<OfRelease>(
    "/api/v1/security/vulnerabilities/:name/:version",
    described({ summary: "For verum: the advisories about a release", reply: ReportSchema }),
    ({ params }) => reportOn(storage, params.name, params.version),
  );
}

/** `verum package publish` cannot sign, so it gets its own protocol's status for an archive that is refused. */
export function verumUploadRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  requireToken(scope, metadata, "publish");
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser(UPLOAD_TYPE, (_request, _body, done) => done(null));
  scope.post(
    "/api/v1/cogs/publish",
    described({
      summary: "For verum: refuses an unsigned upload",
      body: UPLOAD_TYPE,
      status: 422,
      reply: FailureSchema,
    }),
    () => {
      throw new CogError("unsigned-upload", "this registry takes only signed archives", {
        hint: "publish with `cog publish`",
      });
    },
  );
}

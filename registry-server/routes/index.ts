// HTTP only: routes decode a request, call the domain and encode its result.

import Fastify, { type FastifyInstance } from "fastify";
import { CogError } from "../../lib/base/errors/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import type { AccessOptions, DistributionOptions, StopOptions } from "../options.ts";
import type { PublishPolicy } from "../domain/compatibility.ts";
import type { Log } from "../operation/log.ts";
import type { Storage } from "../storage/index.ts";
import type { Prover } from "../transparency/index.ts";
import { wantsPage, webRoutes, writeFailurePage } from "../web/index.ts";
import { controlAccess } from "./access.ts";
import { accountRoutes, accountWriteRoutes } from "./account.ts";
import { advisoryReadRoutes, advisoryWriteRoutes } from "./advisories.ts";
import { batchRoutes } from "./batch.ts";
import { blobRoutes } from "./blobs.ts";
import { indexRoutes } from "./cog-index.ts";
import { deprecationRoutes } from "./deprecation.ts";
import { discoveryRoutes } from "./discovery.ts";
import { countDownloads } from "./downloads.ts";
import { failureHandler, refuseConnection } from "./failures.ts";
import { logRoutes } from "./log.ts";
import { monitor } from "./monitoring.ts";
import { serveOpenApi } from "./openapi.ts";
import { adminRoutes } from "./admin.ts";
import { shareProver } from "./proofs.ts";
import { policyRoutes, publishRoutes } from "./publish.ts";
import { shareReads } from "./reads.ts";
import { TIMEOUT_CHECK_MS } from "./slow-clients.ts";
import { statusRoutes } from "./status.ts";
import { tokenRoutes } from "./tokens.ts";
import { verumRoutes, verumUploadRoutes } from "./verum.ts";
import { yankRoutes } from "./yank.ts";

const ROUTES = [
  statusRoutes,
  indexRoutes,
  blobRoutes,
  batchRoutes,
  logRoutes,
  accountRoutes,
  accountWriteRoutes,
  policyRoutes,
  publishRoutes,
  advisoryReadRoutes,
  advisoryWriteRoutes,
  yankRoutes,
  deprecationRoutes,
  tokenRoutes,
  adminRoutes,
  discoveryRoutes,
  verumRoutes,
  verumUploadRoutes,
  webRoutes,
];
const SILENCE_TIMEOUT_MS = 120_000;

export function buildApp(
  storage: Storage,
  prover: Prover,
  policy: AccessOptions & DistributionOptions & PublishPolicy & StopOptions,
  warn: (message: string) => void,
  log?: Log,
): FastifyInstance {
  const fail = failureHandler(warn);
  const app: FastifyInstance = Fastify({
    trustProxy: policy.trustProxy ?? false,
    bodyLimit: LIMITS.requestBytes,
    routerOptions: { maxParamLength: LIMITS.versionLength },
    http: { connectionsCheckingInterval: TIMEOUT_CHECK_MS },
    connectionTimeout: SILENCE_TIMEOUT_MS,
    // Fastify's own replies to these three cases are not `Failure` bodies.
    return503OnClosing: false,
    frameworkErrors(error, request, reply) {
      fail(error, request, reply);
      record(request, reply);
    },
    clientErrorHandler: refuseConnection,
  });
  controlAccess(app, storage.metadata, policy);
  shareReads(app, storage);
  shareProver(app, prover);
  countDownloads(app, storage.metadata, warn);
  serveOpenApi(app, policy.private ?? false);
  const record = monitor(app, log);
  const failAsPage = failureHandler(warn, writeFailurePage);
  app.setErrorHandler((error, request, reply) =>
    (wantsPage(request) ? failAsPage : fail)(error, request, reply),
  );
  app.setNotFoundHandler(() => {
    throw new CogError("not-found", "the registry has no such route");
  });
  // A scope each, so that one file's access rules and parsers do not reach another's routes.
  for (const routes of ROUTES) app.register(async (scope) => routes(scope, storage, policy));
  return app;
}

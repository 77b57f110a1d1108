// How archives travel beyond one registry: a CDN, an IPFS node and an upstream.

import type { FastifyInstance } from "fastify";
import { CogError } from "../../lib/base/errors/index.ts";
import { DEFAULT_HTTP, HttpClient, MAX_SOCKETS, type Warn } from "../../lib/base/http/index.ts";
import { checkLogKey } from "../../lib/formats/log/index.ts";
import { Connection } from "../../lib/sources/registry-client/index.ts";
import {
  type AccessOptions,
  DEFAULT_REFRESH_SECONDS,
  type DistributionOptions,
} from "../options.ts";
import type { Outgoing } from "../outgoing/index.ts";
import type { Storage } from "../storage/index.ts";
import type { Pinner } from "./pinner.ts";
import { PullThrough } from "./pull-through.ts";
import { UpstreamLog } from "./upstream-log.ts";

export { Pinner } from "./pinner.ts";

const UPSTREAM_LIMITS = { timeoutSeconds: DEFAULT_HTTP.timeoutSeconds, connections: MAX_SOCKETS };

/** Opens the storage only once the upstream's options have been validated. */
export async function withUpstream(
  open: () => Promise<Storage>,
  options: DistributionOptions & Pick<AccessOptions, "private">,
  outgoing: Outgoing,
  warn: Warn,
): Promise<Storage> {
  const {
    upstream,
    upstreamToken,
    upstreamLogKey,
    upstreamRefresh = DEFAULT_REFRESH_SECONDS,
  } = options;
  if (upstream === undefined && upstreamLogKey !== undefined)
    throw new CogError("usage", "`--upstream-log-key` needs `--upstream`");
  if (upstream === undefined) return open();
  const allowPlain = options.upstreamAllowHttp ? [upstream] : [];
  const http = new HttpClient({ allowPlain }, warn, {
    send: (exchange) => outgoing.send({ ...exchange, limits: UPSTREAM_LIMITS }),
  });
  if (upstreamToken !== undefined && !http.mayCarryToken(upstream)) {
    throw new CogError("plain-http", `the token for ${upstream} would travel unencrypted`, {
      hint: "use `https://`; or, on a network that you trust, pass `--upstream-allow-http`",
    });
  }
  if (upstreamToken !== undefined && !options.private && !options.upstreamAllowPublic) {
    throw new CogError(
      "public-mirror",
      `this mirror would serve to anyone what it reads from ${upstream} with a token`,
      {
        hint: "pass `--private`; or, if those cogs are meant to be public, `--upstream-allow-public`",
      },
    );
  }
  const connection = new Connection(upstream, http, upstreamToken);
  const pinned = upstreamLogKey === undefined ? undefined : checkLogKey(upstreamLogKey);
  const storage = await open();
  const log = new UpstreamLog(storage.metadata.log, connection, pinned);
  return {
    ...storage,
    upstream: new PullThrough(storage, connection, log, upstreamRefresh * 1000, warn),
  };
}

/** Pins while `app` runs: at its start, after each publish, and periodically. */
export function pinReleases(app: FastifyInstance, pinner: Pinner): void {
  app.addHook("onListen", async () => pinner.wake());
  app.addHook("onResponse", async ({ routeOptions }, { statusCode }) => {
    if (routeOptions.url === "/v1/publish" && statusCode === 201) pinner.wake();
  });
  app.addHook("onClose", () => pinner.stop());
}

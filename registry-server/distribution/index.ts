// How archives travel beyond one registry: a CDN, an IPFS node and an upstream.

import type { FastifyInstance } from "fastify";
import { HttpClient } from "../../lib/http/index.ts";
import { Connection } from "../../lib/registry-client/index.ts";
import type { Storage } from "../storage/index.ts";
import { Pinner } from "./pinner.ts";
import { PullThrough } from "./pull-through.ts";

export const DEFAULT_REFRESH_SECONDS = 60;

type Warn = (message: string) => void;

export interface DistributionOptions {
  /** Where archives are redirected to; `docs/distribution.md` has the layouts. */
  readonly cdn?: string | undefined;
  readonly ipfsApi?: string | undefined;
  readonly upstream?: string | undefined;
  readonly upstreamToken?: string | undefined;
  /** Seconds for which a reply of the upstream is used without asking again. */
  readonly upstreamRefresh?: number | undefined;
}

export function withUpstream(storage: Storage, options: DistributionOptions, warn: Warn): Storage {
  const { upstream, upstreamToken, upstreamRefresh = DEFAULT_REFRESH_SECONDS } = options;
  if (upstream === undefined) return storage;
  const connection = new Connection(upstream, new HttpClient(), upstreamToken);
  return {
    ...storage,
    upstream: new PullThrough(storage, connection, upstreamRefresh * 1000, warn),
  };
}

/** Pins while `app` runs: at its start, after each publish, and now and then. */
export function pinReleases(app: FastifyInstance, storage: Storage, api: string, warn: Warn): void {
  const pinner = new Pinner(storage, api, warn);
  app.addHook("onListen", async () => pinner.wake());
  app.addHook("onResponse", async ({ routeOptions }, { statusCode }) => {
    if (routeOptions.url === "/v1/publish" && statusCode === 201) pinner.wake();
  });
  app.addHook("onClose", () => pinner.stop());
}

import { type AddressInfo, isIPv6 } from "node:net";
import type { FastifyInstance } from "fastify";
import { CogError, messageOf, systemCode } from "../lib/base/errors/index.ts";
import type { Reporter } from "../lib/base/reporter.ts";
import { Pinner, pinReleases, withUpstream } from "./distribution/index.ts";
import type { PublishPolicy } from "./domain/compatibility.ts";
import type { Log } from "./operation/log.ts";
import type { AccessOptions, DistributionOptions, LogKeyOptions } from "./options.ts";
import { Outgoing } from "./outgoing/index.ts";
import { openStorage, STALE_UPLOAD_MS, type StorageOptions } from "./storage/index.ts";
import { Prover } from "./transparency/index.ts";

export const DEFAULT_HOST = "127.0.0.1";
export const DEFAULT_PORT = 7878;

const GRACE_MS = 10_000;
const IDLE_CHECK_MS = 50;

export interface RegistryOptions
  extends AccessOptions, DistributionOptions, LogKeyOptions, StorageOptions, PublishPolicy {
  readonly host?: string;
  /** 0 picks a free one. */
  readonly port?: number;
  /** Receives failures that are not a client's fault. */
  readonly reporter?: Pick<Reporter, "warn">;
  /** Receives the same failures as `reporter`, and requests. */
  readonly log?: Log;
}

export interface RunningRegistry {
  readonly url: string;
  /** Gives requests in progress ten seconds to finish. */
  close(): Promise<void>;
}

export async function startRegistry(options: RegistryOptions): Promise<RunningRegistry> {
  const { host = DEFAULT_HOST, port = DEFAULT_PORT, reporter, log } = options;
  const warn = (message: string): void => {
    reporter?.warn(message);
    log?.write("warn", message);
  };
  // Loaded on demand, so that the operator's commands start without the web framework.
  const { buildApp } = await import("./routes/index.ts");
  const outgoing = new Outgoing(warn);
  const storage = await withUpstream(() => openStorage(options, outgoing), options, outgoing, warn);
  const prover = await Prover.open(storage.metadata.log, options.logKey).catch(
    async (error: unknown) => {
      await storage.close();
      throw error;
    },
  );
  const sweep = (): void => {
    try {
      storage.uploads.sweep();
    } catch (error) {
      warn(`cannot remove stale uploads: ${messageOf(error)}`);
    }
  };
  sweep();
  const sweeper = setInterval(sweep, STALE_UPLOAD_MS);
  const grace = new AbortController();
  const app = buildApp(storage, prover, { ...options, graceOver: grace.signal }, warn, log);
  if (options.ipfsApi) pinReleases(app, new Pinner(storage, options.ipfsApi, outgoing, warn));
  const close = async (): Promise<void> => {
    clearInterval(sweeper);
    await drain(app, grace);
    await storage.close();
  };
  try {
    await app.listen({ host, port });
  } catch (error) {
    await close();
    throw cannotListen(error, host, port);
  }
  const bound = (app.server.address() as AddressInfo).port;
  return { url: `http://${isIPv6(host) ? `[${host}]` : host}:${bound}`, close };
}

async function drain(app: FastifyInstance, grace: AbortController): Promise<void> {
  // Node closes only the connections that are idle at first, not those that fall idle later.
  const idle = setInterval(() => app.server.closeIdleConnections(), IDLE_CHECK_MS);
  const deadline = setTimeout(() => {
    app.server.closeAllConnections();
    grace.abort(new CogError("busy", "the registry stopped before it had checked the upload"));
  }, GRACE_MS);
  try {
    await app.close();
  } finally {
    clearInterval(idle);
    clearTimeout(deadline);
  }
}

function cannotListen(error: unknown, host: string, port: number): CogError {
  if (systemCode(error) === "EADDRINUSE") {
    return new CogError("port-in-use", `port ${port} on ${host} is already in use`, {
      hint: "stop the program that uses it, or choose another with `--port`",
    });
  }
  return new CogError("cannot-listen", `cannot listen on port ${port} of ${host}`, {
    causes: [messageOf(error)],
    hint: "`--host` takes an address of this machine, and a port below 1024 needs privileges",
  });
}

// Sends requests with undici. The proxy and the authorities are chosen by the client's own rules:
// undici's `EnvHttpProxyAgent` has no ALL_PROXY, no address ranges and no exception for loopback.

import { createReadStream, statSync } from "node:fs";
import type { IncomingHttpHeaders } from "node:http";
import type { Readable } from "node:stream";
import type { SecureContext } from "node:tls";
import { Agent, buildConnector, type Dispatcher as Undici, Pool } from "undici";
import { systemCode } from "../../lib/base/errors/index.ts";
import {
  ConnectionError,
  describeProblem,
  type HttpSettings,
  loadProxies,
  loadTunnels,
  type OpenResponse,
  openSocket,
  type Proxy,
  proxyRefusal,
  requestFailure,
  secureContextFor,
  idleTimeout,
  type Warn,
} from "../../lib/base/http/index.ts";
import type { ConnectionLimits, OutgoingRequest } from "./request.ts";

export type Dispatcher = (request: OutgoingRequest) => Promise<OpenResponse>;

interface Route extends ConnectionLimits {
  readonly proxy: Proxy | undefined;
  /** The proxy, if it is sent the request itself. For HTTPS it only opens a tunnel. */
  readonly forwarder: Proxy | undefined;
}

export async function openDispatcher(env: HttpSettings["env"], warn: Warn): Promise<Dispatcher> {
  const { chooseProxy } = await loadProxies();
  const secureContext = await secureContextFor({ env, cainfo: undefined }, warn);
  const routes = new Map<string, Route>();
  const routeTo = (url: URL, limits: ConnectionLimits): Route => {
    const proxy = chooseProxy(env, url);
    return { ...limits, proxy, forwarder: url.protocol === "https:" ? undefined : proxy };
  };
  const agent = new Agent({
    factory(origin) {
      const route = routes.get(String(origin));
      if (route === undefined) throw new Error(`no route to ${String(origin)} was chosen`);
      return openPool(new URL(origin), route, secureContext);
    },
  });
  return async (request) => {
    const { url, limits } = request;
    const route = routes.get(url.origin) ?? routeTo(url, limits);
    routes.set(url.origin, route);
    const response = await send(agent, request, route);
    if (response.status !== 407 || !route.proxy) return response;
    response.close();
    throw proxyRefusal(route.proxy, response.status, url);
  };
}

function openPool(origin: URL, route: Route, secureContext: SecureContext | undefined): Pool {
  const { proxy, forwarder, timeoutSeconds, connections = null } = route;
  const connector = buildConnector({ secureContext, timeout: timeoutSeconds * 1000 });
  // Without `servername`, which undici takes from the Host header: a proxy's certificate is its own.
  const connect: buildConnector.connector = (options, done) => {
    const opening =
      proxy && !forwarder
        ? loadTunnels().then(({ openTunnel }) =>
            openTunnel(proxy, origin, { secureContext, timeoutSeconds }),
          )
        : openSocket(forwarder?.url ?? origin, { timeoutSeconds });
    opening
      .then((httpSocket) =>
        options.protocol === "https:"
          ? connector({ ...options, servername: undefined, httpSocket }, done)
          : done(null, httpSocket.setKeepAlive(true, 60_000)),
      )
      .catch((error: Error) => done(error, null));
  };
  return new Pool(forwarder?.url ?? origin, { connect, connections });
}

async function send(agent: Agent, request: OutgoingRequest, route: Route): Promise<OpenResponse> {
  const { url, method, signal, body, limits } = request;
  const { proxy, forwarder } = route;
  const isFile = body !== undefined && "file" in body;
  const length = isFile && { "content-length": statSync(body.file).size };
  const headers = { host: url.host, ...request.headers, ...length, ...forwarder?.headers };
  const seconds = limits.timeoutSeconds;
  try {
    const sent = agent.request({
      origin: url.origin,
      path: (forwarder ? url.origin : "") + url.pathname + url.search,
      method,
      headers: Object.entries(headers).flatMap(([name, value]) => [name, String(value)]),
      body: isFile ? createReadStream(body.file) : body,
      signal,
      headersTimeout: seconds * 1000,
      bodyTimeout: seconds * 1000,
    });
    return opened(await unlessAborted(sent, signal), seconds);
  } catch (error) {
    const tlsPeer = forwarder ? "proxy" : "origin";
    const cause = reworded(error, seconds);
    throw Object.assign(requestFailure(cause, url, { proxy, tlsPeer }, true), { cause });
  }
}

/** undici heeds a signal only once it has a connection, which would delay the server's stop. */
function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(new Error("the request was cancelled"));
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    void work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}

function opened({ statusCode, headers, body }: Undici.ResponseData, seconds: number): OpenResponse {
  // undici lists the values of a repeated header, and every header that is read here has one value.
  const single: IncomingHttpHeaders = Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [name, [value].flat()[0]]),
  );
  // Destroying a body that was not read raises an error, which must have a listener.
  body.on("error", () => {});
  return {
    status: statusCode,
    headers: single,
    body: chunksOf(body, seconds),
    close: () => void body.destroy(),
  };
}

async function* chunksOf(body: Readable, seconds: number): AsyncIterable<Uint8Array> {
  try {
    yield* body;
  } catch (error) {
    throw new ConnectionError(describeProblem(reworded(error, seconds)), true);
  }
}

/** Words undici's own errors as the client words the same events. */
function reworded(error: unknown, seconds: number): Error {
  const code = systemCode(error) ?? "";
  if (/^UND_ERR_\w+_TIMEOUT$/.test(code)) return idleTimeout(seconds);
  if (code === "UND_ERR_SOCKET" || code === "UND_ERR_RES_CONTENT_LENGTH_MISMATCH")
    return new Error("the connection was cut");
  return error instanceof Error ? error : new Error(String(error));
}

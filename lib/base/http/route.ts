import type { Agent, ClientRequest, OutgoingHttpHeaders } from "node:http";
import type { AgentOptions } from "node:https";
import type { SecureContext } from "node:tls";
import { hostOf } from "./address.ts";
import type { Proxy } from "./proxy.ts";
import { type HttpSettings, MAX_SOCKETS, proxyVariable } from "./settings.ts";

export interface RequestHead {
  readonly url: URL;
  readonly method: string;
  readonly headers: OutgoingHttpHeaders;
  /** Uses a new connection, since the server may be closing a keep-alive one just now. */
  readonly fresh: boolean;
  readonly signal: AbortSignal | undefined;
}

/** How one origin is reached: directly or through a proxy, over keep-alive connections. */
export interface Route {
  readonly proxy: Proxy | undefined;
  /** Whom the request's own TLS handshake is with, if anyone. */
  readonly tlsPeer: "origin" | "proxy" | undefined;
  /** Waits for a free connection. */
  start(head: RequestHead): Promise<ClientRequest>;
}

export async function openRoute(
  origin: URL,
  { env, timeoutSeconds }: HttpSettings,
  authorities: () => Promise<SecureContext | undefined>,
): Promise<Route> {
  const proxy =
    proxyVariable(env, origin.protocol) && (await import("./proxy.ts")).chooseProxy(env, origin);
  const isSecure = origin.protocol === "https:";
  const forwarder = isSecure ? undefined : proxy;
  const peer = forwarder?.url ?? origin;
  const usesTls = peer.protocol === "https:";
  const scheme = await (usesTls ? import("node:https") : import("node:http"));
  const secureContext = usesTls ? await authorities() : undefined;
  const tunnel = isSecure && proxy ? await import("./tunnel.ts") : undefined;
  const newAgent = (keepAlive: boolean): Agent => {
    const options: AgentOptions = { keepAlive, secureContext };
    // Node would check the proxy's certificate against the Host header, which is the origin's.
    if (forwarder) options.servername = /^[\d.]+$|:/.test(hostOf(peer)) ? "" : peer.hostname;
    return proxy && tunnel
      ? tunnel.tunnelAgent(proxy, origin, options, timeoutSeconds)
      : new scheme.Agent(options);
  };
  const keepAliveAgent = newAgent(true);
  const limiter = new ConnectionLimiter();
  return {
    proxy,
    tlsPeer: isSecure ? "origin" : usesTls ? "proxy" : undefined,
    start: ({ url, method, headers, fresh, signal }) =>
      limiter.run(() =>
        scheme.request(peer, {
          agent: fresh ? newAgent(false) : keepAliveAgent,
          method,
          signal,
          path: (forwarder ? url.origin : "") + url.pathname + url.search,
          headers: { host: url.host, ...headers, ...forwarder?.headers },
          timeout: timeoutSeconds * 1000,
        }),
      ),
  };
}

/**
 * Limits the open requests. An agent's own `maxSockets` does not count a tunnel that is still being
 * opened.
 */
class ConnectionLimiter {
  #free = MAX_SOCKETS;
  readonly #waiting: (() => void)[] = [];

  async run(start: () => ClientRequest): Promise<ClientRequest> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    let isOver = false;
    const releaseSlot = (): void => {
      if (isOver) return;
      isOver = true;
      const next = this.#waiting.shift();
      // Deferred, so that the agent has the connection back first.
      if (next) setImmediate(next);
      else this.#free++;
    };
    try {
      return start().on("close", releaseSlot).on("error", releaseSlot);
    } catch (error) {
      releaseSlot();
      throw error;
    }
  }
}

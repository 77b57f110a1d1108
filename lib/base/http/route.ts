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
  /** Not on a kept connection, which the server may be closing just now. */
  readonly fresh: boolean;
  readonly signal: AbortSignal | undefined;
}

/** The way to one origin: direct or by a proxy, over kept connections. */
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
  const kept = newAgent(true);
  const turns = new Turns();
  return {
    proxy,
    tlsPeer: isSecure ? "origin" : usesTls ? "proxy" : undefined,
    start: ({ url, method, headers, fresh, signal }) =>
      turns.take(() =>
        scheme.request(peer, {
          agent: fresh ? newAgent(false) : kept,
          method,
          signal,
          path: (forwarder ? url.origin : "") + url.pathname + url.search,
          headers: { host: url.host, ...headers, ...forwarder?.headers },
          timeout: timeoutSeconds * 1000,
        }),
      ),
  };
}

/** An agent's own `maxSockets` does not count a tunnel that is still being opened. */
class Turns {
  #free = MAX_SOCKETS;
  readonly #waiting: (() => void)[] = [];

  async take(start: () => ClientRequest): Promise<ClientRequest> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    let isOver = false;
    const pass = (): void => {
      if (isOver) return;
      isOver = true;
      const next = this.#waiting.shift();
      // By then the agent has the connection back.
      if (next) setImmediate(next);
      else this.#free++;
    };
    try {
      return start().on("close", pass).on("error", pass);
    } catch (error) {
      pass();
      throw error;
    }
  }
}

import type { Agent, ClientRequest, ClientRequestArgs, OutgoingHttpHeaders } from "node:http";
import type { AgentOptions } from "node:https";
import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import type { SecureContext } from "node:tls";
import { hostOf } from "./address.ts";
import { openSocket } from "./connect.ts";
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

/** Node hands a request's options on to its agent, but leaves out `signal`. */
interface RequestOptions extends ClientRequestArgs {
  readonly connectSignal?: AbortSignal | undefined;
}

export async function openRoute(
  origin: URL,
  { env, timeoutSeconds }: HttpSettings,
  tlsContext: () => Promise<SecureContext | undefined>,
): Promise<Route> {
  const proxy =
    proxyVariable(env, origin.protocol) && (await import("./proxy.ts")).chooseProxy(env, origin);
  const isSecure = origin.protocol === "https:";
  const forwarder = isSecure ? undefined : proxy;
  const peer = forwarder?.url ?? origin;
  const usesTls = peer.protocol === "https:";
  const scheme = await (usesTls ? import("node:https") : import("node:http"));
  const secureContext = usesTls ? await tlsContext() : undefined;
  const tunnel = isSecure && proxy ? await import("./tunnel.ts") : undefined;
  const open = (signal: AbortSignal | undefined): Promise<Socket> =>
    proxy && tunnel
      ? tunnel.openTunnel(proxy, origin, { secureContext, timeoutSeconds, signal })
      : openSocket(peer, { timeoutSeconds, signal });
  const newAgent = (keepAlive: boolean): Agent => {
    const options: AgentOptions = { keepAlive, secureContext };
    // Node would check the proxy's certificate against the Host header, which is the origin's.
    if (forwarder) options.servername = /^[\d.]+$|:/.test(hostOf(peer)) ? "" : peer.hostname;
    return connectingBy(open, new scheme.Agent(options), usesTls);
  };
  const keepAliveAgent = newAgent(true);
  const limiter = new ConnectionLimiter();
  return {
    proxy,
    tlsPeer: isSecure ? "origin" : usesTls ? "proxy" : undefined,
    start({ url, method, headers, fresh, signal }) {
      const options: RequestOptions = {
        agent: fresh ? newAgent(false) : keepAliveAgent,
        method,
        signal,
        connectSignal: signal,
        path: (forwarder ? url.origin : "") + url.pathname + url.search,
        headers: { host: url.host, ...headers, ...forwarder?.headers },
        timeout: timeoutSeconds * 1000,
      };
      return limiter.run(() => scheme.request(peer, options));
    },
  };
}

/** Has `agent` take its sockets from `open`. An HTTPS agent still adds the TLS, and so resumes sessions. */
function connectingBy(
  open: (signal: AbortSignal | undefined) => Promise<Socket>,
  agent: Agent,
  usesTls: boolean,
): Agent {
  const addTls = agent.createConnection.bind(agent);
  const createConnection = (
    options: RequestOptions,
    done: (error: unknown, socket?: Duplex | null) => void,
  ): void => {
    open(options.connectSignal)
      .then((socket) => (usesTls ? addTls(Object.assign(options, { socket })) : socket))
      .then((socket) => done(null, socket), done);
  };
  return Object.assign(agent, { createConnection });
}

/**
 * Limits the open requests. An agent's own `maxSockets` does not count a connection that is still being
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

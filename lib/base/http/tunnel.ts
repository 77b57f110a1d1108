// HTTPS through a proxy. Loaded only if one is set.

import { request as plainRequest } from "node:http";
import { Agent, type AgentOptions, request as secureRequest } from "node:https";
import { isIP, type Socket } from "node:net";
import type { Duplex } from "node:stream";
import { connect } from "node:tls";
import { hostOf, portOf } from "./address.ts";
import { describeProxy, proxyRefusal, limitWaiting, tlsFailure } from "./failures.ts";
import type { Proxy } from "./proxy.ts";

/** An agent for the origin of `target` alone. */
export function tunnelAgent(
  proxy: Proxy,
  target: URL,
  options: AgentOptions,
  timeoutSeconds: number,
): Agent {
  const { secureContext } = options;
  const host = hostOf(target);
  const createConnection = (_: unknown, done: (error: unknown, socket?: Duplex) => void): void => {
    // `host` is what the certificate must name. Without it, Node would take the proxy's.
    const peer = { host, ...(!isIP(host) && { servername: host }) };
    openTunnel(proxy, target, { secureContext }, timeoutSeconds)
      .then((socket) => connect({ ...peer, socket, secureContext }))
      .then((socket) => done(null, socket), done);
  };
  return Object.assign(new Agent(options), { createConnection });
}

export function openTunnel(
  proxy: Proxy,
  target: URL,
  tls: Pick<AgentOptions, "secureContext">,
  timeoutSeconds: number,
): Promise<Socket> {
  const authority = `${target.hostname}:${portOf(target)}`;
  const host = hostOf(proxy.url);
  return new Promise((resolve, reject) => {
    const request = (proxy.url.protocol === "https:" ? secureRequest : plainRequest)(proxy.url, {
      ...tls,
      servername: isIP(host) ? "" : host,
      agent: false,
      method: "CONNECT",
      path: authority,
      headers: { host: authority, "user-agent": "cog", connection: "keep-alive", ...proxy.headers },
      timeout: timeoutSeconds * 1000,
    });
    limitWaiting(request, timeoutSeconds);
    request.on("error", (error) => reject(tlsFailure(error, describeProxy(proxy)) ?? error));
    request.on("connect", ({ statusCode: status = 0 }, socket) => {
      if (status >= 200 && status < 300) return resolve(socket.setTimeout(0));
      socket.destroy();
      const isTransient = status >= 500 || status === 429;
      reject(
        isTransient
          ? new Error(`it answered with status ${status}`)
          : proxyRefusal(proxy, status, target),
      );
    });
    request.end();
  });
}

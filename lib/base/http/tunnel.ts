// HTTPS through a proxy. Loaded only if one is set.

import { request } from "node:http";
import { isIP, type Socket } from "node:net";
import { connect, type SecureContext } from "node:tls";
import { hostOf, portOf } from "./address.ts";
import { isTransient } from "./back-off.ts";
import { type ConnectOptions, openSocket } from "./connect.ts";
import { describeProxy, proxyRefusal, limitWaiting, tlsFailure } from "./failures.ts";
import type { Proxy } from "./proxy.ts";

export async function openTunnel(
  proxy: Proxy,
  target: URL,
  options: ConnectOptions & { readonly secureContext: SecureContext | undefined },
): Promise<Socket> {
  const { secureContext, timeoutSeconds, signal } = options;
  const authority = `${target.hostname}:${portOf(target)}`;
  const host = hostOf(proxy.url);
  const plain = await openSocket(proxy.url, options);
  const toProxy =
    proxy.url.protocol === "https:"
      ? connect({ socket: plain, host, servername: isIP(host) ? "" : host, secureContext })
      : plain;
  return new Promise((resolve, reject) => {
    const opening = request({
      createConnection: () => toProxy.setTimeout(timeoutSeconds * 1000),
      method: "CONNECT",
      path: authority,
      headers: { host: authority, "user-agent": "cog", connection: "keep-alive", ...proxy.headers },
      timeout: timeoutSeconds * 1000,
      signal,
    });
    limitWaiting(opening, timeoutSeconds);
    opening.on("error", (error) => reject(tlsFailure(error, describeProxy(proxy)) ?? error));
    opening.on("connect", ({ statusCode: status = 0 }, socket) => {
      if (status >= 200 && status < 300) return resolve(socket.setTimeout(0));
      socket.destroy();
      reject(
        isTransient(status, true)
          ? new Error(`it answered with status ${status}`)
          : proxyRefusal(proxy, status, target),
      );
    });
    opening.end();
  });
}

import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";

export type Handler = (request: IncomingMessage, response: ServerResponse) => unknown;

export interface Site {
  url: string;
  /** Every request so far. */
  requests: IncomingMessage[];
}

/** A server on loopback for the length of the test. */
export async function serveHttp(handler: Handler): Promise<Site> {
  const requests: IncomingMessage[] = [];
  const server = createServer((request, response) => {
    requests.push(request);
    Promise.resolve(handler(request, response)).catch(() => response.destroy());
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests };
}

interface Front extends Site {
  /** Changes each successful reply from now on. */
  tamper: (path: string, body: Buffer) => Buffer | string;
}

/** Proxies a registry's index and blob reads, like a static mirror, and can tamper with the replies. */
export async function front(registry: { url: string }): Promise<Front> {
  const faults: Pick<Front, "tamper"> = { tamper: (_path, body) => body };
  const site = await serveHttp(async ({ url = "", method }, response) => {
    if (method !== "GET" || !/^\/v1\/(index|blobs)\//.test(url))
      return response.writeHead(404).end();
    const reply = await fetch(registry.url + url);
    const body = await buffer(reply.body!);
    return response.writeHead(reply.status).end(reply.ok ? faults.tamper(url, body) : body);
  });
  return Object.assign(faults, site);
}

import { readFile } from "node:fs/promises";
import {
  createServer,
  type IncomingMessage,
  request as httpRequest,
  type ServerResponse,
} from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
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

export interface Address extends Site {
  /** Who answers here. Without one, every request gets 503. */
  target: { url: string } | undefined;
}

/** Passes everything on unchanged, so that one address can lead to one server after another. */
export async function address(target?: { url: string }): Promise<Address> {
  const state = { target };
  const site = await serveHttp((request, response) => {
    if (state.target === undefined) return response.writeHead(503).end();
    const { url, method, headers } = request;
    const passed = httpRequest(state.target.url + url, { method, headers, agent: false }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode!, reply.headers)),
    );
    return request.pipe(passed.on("error", () => response.destroy()));
  });
  return Object.assign(state, site);
}

/** A plain file server. */
export function serveFolder(folder: string): Promise<Site> {
  return serveHttp(({ url = "" }, response) =>
    readFile(join(folder, url)).then(
      (bytes) => response.end(bytes),
      () => response.writeHead(404).end(),
    ),
  );
}

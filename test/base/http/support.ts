import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, type IncomingMessage, request as send, type Server } from "node:http";
import { createServer as createSecureServer, type ServerOptions } from "node:https";
import { type AddressInfo, connect, type Socket } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import {
  HttpClient,
  type HttpRequest,
  type HttpSettings,
  readBody,
} from "../../../lib/base/http/index.ts";
import type { GitRepository } from "../../support/git.ts";
import type { Handler } from "../../support/http.ts";
import type { Identity } from "./certificates.ts";

/** Only ever handed to a test's own proxy, which sends every host to one place on loopback. */
export const FAR_HOST = "cogs.test";

export interface Listener {
  url: string;
  server: Server;
  sockets: Socket[];
  requests: IncomingMessage[];
}

export async function listen(
  handler: Handler,
  identity?: Identity & ServerOptions,
): Promise<Listener> {
  const server = identity ? createSecureServer(identity) : createServer();
  const [sockets, requests]: [Socket[], IncomingMessage[]] = [[], []];
  server.on("connection", (socket: Socket) => sockets.push(socket));
  server.on("request", (request, response) => {
    requests.push(request);
    Promise.resolve(handler(request, response)).catch(() => response.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  const { port } = server.address() as AddressInfo;
  return { url: `http${identity ? "s" : ""}://127.0.0.1:${port}`, server, sockets, requests };
}

/** Passes a request on, and returns the reply. */
export async function forward(request: IncomingMessage, to: { url: string }) {
  const { method, headers } = request;
  const path = request.url!.replace(/^http:\/\/[^/]+/, "");
  const [reply] = await once(request.pipe(send(to.url + path, { method, headers })), "response");
  return reply as IncomingMessage;
}

export function passTo(to: { url: string }): Handler {
  return async (request, response) => {
    const reply = await forward(request, to);
    reply.pipe(response.writeHead(reply.statusCode!, reply.headers));
  };
}

/** Serves a repository by git's plain protocol. */
export function serveGit(repository: GitRepository): Handler {
  repository.git(["update-server-info"]);
  return ({ url }, response) =>
    readFile(join(repository.folder, ".git", url!.split("?")[0]!)).then(
      (bytes) => response.end(bytes),
      () => response.writeHead(404).end(),
    );
}

/** A proxy for which every host is `to`. With a `login`, it asks for that. */
export async function startProxy(
  to: { url: string },
  { login, identity }: { login?: string; identity?: Identity } = {},
): Promise<Listener> {
  const admits = ({ headers }: IncomingMessage) =>
    !login || headers["proxy-authorization"] === `Basic ${Buffer.from(login).toString("base64")}`;
  const proxy = await listen(
    (request, response) =>
      admits(request) ? passTo(to)(request, response) : response.writeHead(407).end(),
    identity,
  );
  proxy.server.on("connect", (request: IncomingMessage, client: Socket) => {
    proxy.requests.push(request);
    client.on("error", () => {});
    if (!admits(request)) return void client.end("HTTP/1.1 407 Who are you\r\n\r\n");
    const far = connect(Number(new URL(to.url).port), "127.0.0.1").on("error", () =>
      client.destroy(),
    );
    proxy.sockets.push(far);
    client.write("HTTP/1.1 200 OK\r\n\r\n");
    client.pipe(far).pipe(client);
  });
  return proxy;
}

/** One request by a new client; returns the status and body as one text. */
export function ask(
  request: HttpRequest,
  settings: Partial<HttpSettings> = {},
  warnings: string[] = [],
): Promise<string> {
  return new HttpClient(settings, (text) => warnings.push(text)).fetch(
    request,
    async ({ status, body }) => `${status} ${(await readBody(body, 1 << 20)).toString()}`.trim(),
  );
}

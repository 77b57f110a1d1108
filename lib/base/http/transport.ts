import { createReadStream, statSync } from "node:fs";
import type { ClientRequest, IncomingMessage } from "node:http";
import type { SecureContext } from "node:tls";
import { CogError } from "../errors/index.ts";
import {
  ConnectionError,
  describeProblem,
  describeProxy,
  proxyRefusal,
  idleTimeout,
  limitWaiting,
  tlsFailure,
} from "./failures.ts";
import type { HttpResponse } from "./response.ts";
import { openRoute, type RequestHead, type Route } from "./route.ts";
import { type HttpSettings, namesAuthorities, type Warn } from "./settings.ts";

interface FileBody {
  readonly file: string;
  /** Told how many bytes this try has sent so far. */
  readonly onProgress?: (position: number) => void;
}

export interface Exchange extends RequestHead {
  readonly body: Uint8Array | FileBody | undefined;
}

export interface OpenResponse extends Omit<HttpResponse, "resuming"> {
  /** Frees the connection, whether or not the body was read. */
  close(): void;
}

/** Sends single requests. */
export class Transport {
  readonly #settings: HttpSettings;
  readonly #warn: Warn;
  readonly #routes = new Map<string, Promise<Route>>();
  #secureContext: Promise<SecureContext | undefined> | undefined;

  constructor(settings: HttpSettings, warn: Warn) {
    this.#settings = settings;
    this.#warn = warn;
  }

  async send({ body, ...head }: Exchange): Promise<OpenResponse> {
    const { url } = head;
    const route = await this.#routeTo(url.origin);
    const length = body && {
      "content-length": "file" in body ? statSync(body.file).size : body.length,
    };
    const request = await route.start({ ...head, headers: { ...head.headers, ...length } });
    const { timeoutSeconds } = this.#settings;
    return new Promise((resolve, reject) => {
      let wasSent = false;
      request.on("socket", (socket) => {
        if (request.reusedSocket || !route.tlsPeer) wasSent = true;
        else socket.once("secureConnect", () => (wasSent = true));
      });
      limitWaiting(request, timeoutSeconds);
      request.on("error", (error) => reject(requestFailure(error, url, route, wasSent)));
      request.on("response", (message) => {
        const response = opened(request, message, timeoutSeconds);
        if (response.status !== 407 || !route.proxy) return resolve(response);
        response.close();
        reject(proxyRefusal(route.proxy, response.status, url));
      });
      if (body === undefined || !("file" in body)) request.end(body);
      else {
        const file = createReadStream(body.file).on("error", (error) => request.destroy(error));
        file.pipe(request).on("close", () => file.destroy());
        file.on("data", () => body.onProgress?.(file.bytesRead));
      }
    });
  }

  #routeTo(origin: string): Promise<Route> {
    const route =
      this.#routes.get(origin) ??
      openRoute(
        new URL(origin),
        this.#settings,
        () => (this.#secureContext ??= secureContextFor(this.#settings, this.#warn)),
      );
    this.#routes.set(origin, route);
    return route;
  }
}

/** `undefined` where Node's defaults will do. */
export async function secureContextFor(
  settings: Pick<HttpSettings, "env"> & Partial<Pick<HttpSettings, "cainfo" | "clientCertificate">>,
  warn: Warn,
): Promise<SecureContext | undefined> {
  const { env, cainfo, clientCertificate } = settings;
  const ca = namesAuthorities({ env, cainfo })
    ? (await import("./certificates.ts")).trustedAuthorities({ env, cainfo }, warn)
    : undefined;
  const keyPair =
    clientCertificate &&
    (await import("./client-certificate.ts")).readClientCertificate(clientCertificate, warn);
  if (!ca && !keyPair) return undefined;
  const { createSecureContext } = await import("node:tls");
  return createSecureContext({ ca, ...keyPair });
}

export function requestFailure(
  error: Error,
  url: URL,
  { proxy, tlsPeer }: Pick<Route, "proxy" | "tlsPeer">,
  wasSent: boolean,
): Error {
  if (error instanceof CogError) return error;
  const peer = proxy && tlsPeer === "proxy" ? describeProxy(proxy) : url.origin;
  const way = proxy ? `through ${describeProxy(proxy)}: ` : "";
  return tlsFailure(error, peer) ?? new ConnectionError(way + describeProblem(error), wasSent);
}

function opened(request: ClientRequest, message: IncomingMessage, seconds: number): OpenResponse {
  request.setTimeout(0);
  return {
    status: message.statusCode ?? 0,
    headers: message.headers,
    body: chunksOf(message, seconds),
    close() {
      if (message.complete && request.writableFinished) message.resume();
      else request.destroy();
    },
  };
}

/** Time that the reader spends on a chunk does not count towards the idle time-out. */
async function* chunksOf(message: IncomingMessage, seconds: number): AsyncIterable<Uint8Array> {
  let isWaiting = true;
  const giveUp = (): unknown => isWaiting && message.destroy(idleTimeout(seconds));
  const timer = setTimeout(giveUp, seconds * 1000).unref();
  const chunks: AsyncIterable<Uint8Array> = message;
  try {
    for await (const chunk of chunks) {
      isWaiting = false;
      yield chunk;
      isWaiting = true;
      timer.refresh();
    }
  } catch (error) {
    throw new ConnectionError(describeProblem(error), true);
  } finally {
    clearTimeout(timer);
  }
}

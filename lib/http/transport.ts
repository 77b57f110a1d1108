import { createReadStream, statSync } from "node:fs";
import type { Agent, IncomingMessage, OutgoingHttpHeaders } from "node:http";
import { messageOf, systemCode } from "../errors/index.ts";
import type { HttpResponse } from "./response.ts";

const IDLE_MS = 30_000;
const MAX_SOCKETS = 32;

const PROBLEMS: Readonly<Record<string, string>> = {
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the connection was cut",
  EPIPE: "the connection was cut",
  ENOTFOUND: "its host name is not known",
  EAI_AGAIN: "its host name could not be looked up",
};

/** The network failed, as opposed to what was sent over it. */
export class ConnectionError extends Error {}

export interface Exchange {
  readonly url: URL;
  readonly method: string;
  readonly headers: OutgoingHttpHeaders;
  readonly body: Uint8Array | { readonly file: string } | undefined;
  readonly signal?: AbortSignal | undefined;
}

export interface OpenResponse extends HttpResponse {
  /** Frees the connection, whether or not the body was read. */
  close(): void;
}

/** Sends single requests over kept connections. */
export class Transport {
  readonly #agents = new Map<string, Agent>();

  async send({ url, method, headers, body, signal }: Exchange): Promise<OpenResponse> {
    const scheme = await (url.protocol === "https:" ? import("node:https") : import("node:http"));
    const agent =
      this.#agents.get(url.protocol) ??
      new scheme.Agent({ keepAlive: true, maxSockets: MAX_SOCKETS });
    this.#agents.set(url.protocol, agent);
    const length = body && {
      "content-length": "file" in body ? statSync(body.file).size : body.length,
    };
    return new Promise((resolve, reject) => {
      const request = scheme.request(url, {
        agent,
        method,
        signal,
        headers: { ...headers, ...length },
        timeout: IDLE_MS,
      });
      let response: IncomingMessage | undefined;
      request.on("timeout", () =>
        (response ?? request).destroy(new Error(`nothing arrived for ${IDLE_MS / 1000} s`)),
      );
      request.on("error", (error) => reject(connectionError(error)));
      request.on("response", (message) => {
        response = message;
        const close = (): void => {
          if (message.complete && request.writableFinished) message.resume();
          else request.destroy();
        };
        resolve({
          status: message.statusCode ?? 0,
          headers: message.headers,
          body: chunksOf(message),
          close,
        });
      });
      if (body === undefined || !("file" in body)) request.end(body);
      else {
        const file = createReadStream(body.file).on("error", (error) => request.destroy(error));
        file.pipe(request).on("close", () => file.destroy());
      }
    });
  }
}

async function* chunksOf(message: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  try {
    yield* message;
  } catch (error) {
    throw connectionError(error);
  }
}

function connectionError(error: unknown): ConnectionError {
  return new ConnectionError(PROBLEMS[systemCode(error) ?? ""] ?? messageOf(error));
}

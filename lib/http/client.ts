import { setTimeout as sleep } from "node:timers/promises";
import { CogError } from "../errors/index.ts";
import type { HttpResponse } from "./response.ts";
import { ConnectionError, type Exchange, type OpenResponse, Transport } from "./transport.ts";

const ATTEMPTS = 4;
const FIRST_BACKOFF_MS = 100;
const MAX_REDIRECTS = 5;
const REDIRECTS: ReadonlySet<number> = new Set([301, 302, 303, 307, 308]);

export interface HttpRequest {
  readonly url: string;
  readonly method?: "GET" | "POST" | "PUT" | "DELETE";
  readonly headers?: Readonly<Record<string, string>>;
  /** Sent to the origin of `url` only, never on a redirect to another. */
  readonly token?: string | undefined;
  readonly body?: Exchange["body"];
  /** No retries, for a caller that has another way to get the same. */
  readonly once?: boolean;
  /** Cuts the connection. */
  readonly signal?: AbortSignal | undefined;
}

export class HttpClient {
  readonly #transport = new Transport();

  /**
   * Hands the reply to `read`. A broken connection or a busy server starts it all again, so `read`
   * may run more than once. If the network keeps failing, the error's code is `unreachable`.
   */
  async fetch<T>(request: HttpRequest, read: (response: HttpResponse) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      const isLast = request.once === true || attempt === ATTEMPTS;
      let response: OpenResponse | undefined;
      try {
        response = await this.#follow(request);
        if (isLast || (response.status < 500 && response.status !== 429))
          return await read(response);
      } catch (error) {
        if (!(error instanceof ConnectionError)) throw error;
        if (isLast)
          throw new CogError("unreachable", `cannot reach ${new URL(request.url).origin}`, {
            causes: [error.message],
          });
      } finally {
        response?.close();
      }
      await sleep(FIRST_BACKOFF_MS * 2 ** (attempt - 1) * (1 + Math.random() / 2));
    }
  }

  async #follow({ method = "GET", token, body, ...request }: HttpRequest): Promise<OpenResponse> {
    const first = new URL(request.url);
    let url = first;
    for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
      const authorization = token &&
        url.origin === first.origin && { authorization: `Bearer ${token}` };
      const headers = { "user-agent": "cog", ...request.headers, ...authorization };
      const response = await this.#transport.send({
        url,
        method,
        headers,
        body,
        signal: request.signal,
      });
      const { location } = response.headers;
      if (!REDIRECTS.has(response.status) || location === undefined) return response;
      response.close();
      url = redirectTarget(url, location);
    }
    throw new CogError(
      "bad-redirect",
      `${first.origin} redirected more than ${MAX_REDIRECTS} times`,
    );
  }
}

function redirectTarget(from: URL, location: string): URL {
  const target = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (target?.protocol === "https:" || target?.protocol === from.protocol) return target;
  throw new CogError(
    "bad-redirect",
    `${from.origin} redirected to an address that is not valid, or less secure`,
  );
}

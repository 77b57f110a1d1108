import { setTimeout as sleep } from "node:timers/promises";
import { CogError } from "../errors/index.ts";
import { LIMITS } from "../limits.ts";
import { isLoopback } from "./address.ts";
import { askedSeconds, backOffMs, LONGEST_WAIT_SECONDS } from "./back-off.ts";
import { Download } from "./download.ts";
import { ConnectionError, unreachable } from "./failures.ts";
import type { HttpResponse } from "./response.ts";
import { DEFAULT_HTTP, type HttpSettings, type Warn } from "./settings.ts";
import { type Exchange, type OpenResponse, Transport } from "./transport.ts";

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
  /** For a POST: it does no harm if it arrives twice. */
  readonly repeatable?: boolean;
}

export class HttpClient {
  readonly #settings: HttpSettings;
  readonly #warn: Warn;
  readonly #transport: Pick<Transport, "send">;
  /** Until when the user knows of a wait, by origin: many requests are refused at once. */
  readonly #announced = new Map<string, number>();

  constructor(
    settings: Partial<HttpSettings> = {},
    warn: Warn = () => {},
    transport?: Pick<Transport, "send">,
  ) {
    this.#settings = { env: {}, ...DEFAULT_HTTP, ...settings };
    this.#warn = warn;
    this.#transport = transport ?? new Transport(this.#settings, warn);
  }

  /** Whether a token for the registry at `url` is safe on the way, or the user has said that it is. */
  mayCarryToken(url: string): boolean {
    const parsed = new URL(url);
    if (parsed.protocol === "https:" || isLoopback(parsed)) return true;
    return this.#settings.allowPlain.includes(url);
  }

  /**
   * Hands the reply to `read`. A broken connection or a busy server starts it all again, so `read`
   * may run more than once. If the network keeps failing, the error's code is `unreachable`.
   */
  fetch<T>(request: HttpRequest, read: (response: HttpResponse) => Promise<T>): Promise<T> {
    return this.#retrying(request, async (response) => {
      let download: Download | undefined;
      const resuming = (): AsyncIterable<Uint8Array> => {
        if (this.#settings.retries === 0) return response.body;
        download = new Download(response, (range, begin) =>
          this.#retrying({ ...request, headers: { ...request.headers, range } }, begin),
        );
        return download.body();
      };
      try {
        const { status, headers, body } = response;
        return await read({ status, headers, body, resuming });
      } finally {
        (download ?? response).close();
      }
    });
  }

  /** A reply that `read` accepts is for `read` to close. */
  async #retrying<T>(
    request: HttpRequest,
    read: (response: OpenResponse) => Promise<T>,
  ): Promise<T> {
    const { origin } = new URL(request.url);
    const isRepeatable = request.method !== "POST" || request.repeatable === true;
    const mustArriveOnce = !isRepeatable && !request.once;
    for (let retry = 0; ; retry++) {
      const isLast = request.once === true || retry === this.#settings.retries;
      let response: OpenResponse | undefined;
      let asked = 0;
      try {
        response = await this.#follow(request, mustArriveOnce);
        // A 429 says that nothing was done; after a 5xx nobody knows.
        const mayPass = response.status === 429 || (response.status >= 500 && isRepeatable);
        if (isLast || !mayPass) return await read(response);
        asked = askedSeconds(response);
        if (asked > 0) this.#announce(origin, response.status, asked);
        if (asked > LONGEST_WAIT_SECONDS) return await read(response);
        response.close();
      } catch (error) {
        response?.close();
        if (!(error instanceof ConnectionError)) throw error;
        if (mustArriveOnce && error.wasSent) throw outcomeUnknown(origin, error);
        if (isLast) throw unreachable(origin, error);
      }
      await sleep((asked > LONGEST_WAIT_SECONDS ? 0 : asked * 1000) + backOffMs(retry));
    }
  }

  #announce(origin: string, status: number, seconds: number): void {
    if (Date.now() < (this.#announced.get(origin) ?? 0)) return;
    this.#announced.set(origin, Date.now() + Math.min(seconds, LONGEST_WAIT_SECONDS) * 1000);
    const plan =
      seconds > LONGEST_WAIT_SECONDS
        ? `it asks for a wait of ${seconds} s, and cog waits ${LONGEST_WAIT_SECONDS} s at most`
        : `waiting ${seconds} s, as it asks`;
    this.#warn(`${origin} is busy (status ${status}): ${plan}`);
  }

  async #follow(request: HttpRequest, fresh: boolean): Promise<OpenResponse> {
    let { method = "GET", token, body } = request;
    const { signal } = request;
    const first = new URL(request.url);
    let url = first;
    for (let hop = 0; hop <= LIMITS.redirects; hop++) {
      const authorization = token && { authorization: `Bearer ${token}` };
      const headers = { "user-agent": "cog", ...request.headers, ...authorization };
      const response = await this.#transport.send({ url, method, headers, body, fresh, signal });
      const { location } = response.headers;
      if (!REDIRECTS.has(response.status) || location === undefined) return response;
      response.close();
      url = redirectTarget(url, location);
      // "See other" means that the write is done.
      if (response.status === 303) [method, body] = ["GET", undefined];
      if (url.origin === first.origin) continue;
      if (method !== "GET") throw redirectedWrite(first, url);
      // For good: the other origin must not choose what the token is used for.
      token = undefined;
    }
    throw new CogError(
      "bad-redirect",
      `${first.origin} redirected more than ${LIMITS.redirects} times`,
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

function redirectedWrite(from: URL, to: URL): CogError {
  return new CogError("bad-redirect", `${from.origin} redirected a write to ${to.origin}`, {
    hint: "a token goes to one origin only; if the registry has moved, log in to its new address",
  });
}

function outcomeUnknown(origin: string, { message }: ConnectionError): CogError {
  return new CogError("outcome-unknown", `${origin} did not answer, but may have made the change`, {
    causes: [message],
    hint: "check whether it took effect before you run the command again",
  });
}

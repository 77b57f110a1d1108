import { setTimeout as sleep } from "node:timers/promises";
import { CogError } from "../errors/index.ts";
import { LIMITS } from "../limits.ts";
import { isLoopback } from "./address.ts";
import { retryAfterSeconds, backOffMs, isTransient, LONGEST_WAIT_SECONDS } from "./back-off.ts";
import { Download } from "./download.ts";
import { ConnectionError, outcomeUnknown, unreachable } from "./failures.ts";
import { paced } from "./pace.ts";
import type { HttpResponse } from "./response.ts";
import { DEFAULT_HTTP, type HttpSettings, type Warn } from "./settings.ts";
import { type Exchange, type OpenResponse, Transport } from "./transport.ts";

const REDIRECTS: ReadonlySet<number> = new Set([301, 302, 303, 307, 308]);
// Without `Accept-Encoding`, a server may choose any.
const USUAL_HEADERS = { "user-agent": "cog", "accept-encoding": "identity" } as const;

export interface HttpRequest {
  readonly url: string;
  readonly method?: "GET" | "POST" | "PUT" | "DELETE";
  readonly headers?: Readonly<Record<string, string>>;
  /** Sent to the origin of `url` only, never on a redirect to another. */
  readonly token?: string | undefined;
  readonly body?: Exchange["body"];
  /** No retries, for a caller that has a fallback. */
  readonly once?: boolean;
  /** Aborts the request. */
  readonly signal?: AbortSignal | undefined;
  /** Marks a POST as idempotent, so that it may be retried. */
  readonly repeatable?: boolean;
  /** The file asked for is gzip data, which some hosts label as `Content-Encoding: gzip`. */
  readonly isGzipFile?: boolean;
}

export class HttpClient {
  readonly #settings: HttpSettings;
  readonly #warn: Warn;
  readonly #transport: Pick<Transport, "send">;
  /** By origin, the end of the wait that was last reported, so that parallel requests warn only once. */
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

  /**
   * Whether a token for the registry at `url` is safe in transit, or the user has allowed plain
   * HTTP for it.
   */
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
      const { retries, timeoutSeconds, lowSpeedLimit } = this.#settings;
      const { origin } = new URL(request.url);
      const body = paced(response.body, origin, lowSpeedLimit, timeoutSeconds);
      let download: Download | undefined;
      const resuming = (): AsyncIterable<Uint8Array> => {
        if (retries === 0) return body;
        // A range of a gzip file is not one itself, so a `gzip` on it is real unless the whole had that label too.
        const isGzipFile = "content-encoding" in response.headers;
        download = new Download(response, (range, begin) =>
          this.#retrying({ ...request, isGzipFile, headers: { ...request.headers, range } }, begin),
        );
        // Each retry may wait out a silent connection, which is not slowness.
        return paced(download.body(), origin, lowSpeedLimit, timeoutSeconds * (retries + 2));
      };
      try {
        const { status, headers, redirectedTo } = response;
        return await read({ status, headers, redirectedTo, body, resuming });
      } finally {
        (download ?? response).close();
      }
    });
  }

  /** If `read` returns, it must close the response; if it throws, the response is closed here. */
  async #retrying<T>(
    request: HttpRequest,
    read: (response: OpenResponse) => Promise<T>,
  ): Promise<T> {
    const { origin } = new URL(request.url);
    const isRepeatable = request.method !== "POST" || request.repeatable === true;
    const mustArriveOnce = !isRepeatable && !request.once;
    const hasCertificate = origin.startsWith("https:") && !!this.#settings.clientCertificate;
    for (let retry = 0; ; retry++) {
      const isLast = request.once === true || retry === this.#settings.retries;
      let response: OpenResponse | undefined;
      let retryAfter = 0;
      try {
        response = await this.#follow(request, mustArriveOnce);
        if (isLast || !isTransient(response.status, isRepeatable))
          return await read(await this.#decoded(request, response));
        retryAfter = retryAfterSeconds(response);
        if (retryAfter > 0) this.#announce(origin, response.status, retryAfter);
        if (retryAfter > LONGEST_WAIT_SECONDS)
          return await read(await this.#decoded(request, response));
        response.close();
      } catch (error) {
        response?.close();
        if (!(error instanceof ConnectionError)) throw error;
        if (mustArriveOnce && error.wasSent) throw outcomeUnknown(origin, error);
        if (isLast) throw unreachable(origin, error, hasCertificate);
      }
      await sleep((retryAfter > LONGEST_WAIT_SECONDS ? 0 : retryAfter * 1000) + backOffMs(retry));
    }
  }

  async #decoded({ url, isGzipFile }: HttpRequest, response: OpenResponse): Promise<OpenResponse> {
    if (response.headers["content-encoding"] === undefined) return response;
    const { decoded } = await import("./encoding.ts");
    const { origin } = new URL(url);
    const { lowSpeedLimit, timeoutSeconds } = this.#settings;
    // Paced here as well, since bytes that inflate to nothing never reach the reader.
    const body = paced(response.body, origin, lowSpeedLimit, timeoutSeconds);
    return decoded({ ...response, body }, origin, isGzipFile === true && response.status < 300);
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
      const headers = { ...USUAL_HEADERS, ...request.headers, ...authorization };
      const response = await this.#transport.send({ url, method, headers, body, fresh, signal });
      const { location } = response.headers;
      if (!REDIRECTS.has(response.status) || location === undefined)
        return url.origin === first.origin ? response : { ...response, redirectedTo: url.origin };
      response.close();
      url = redirectTarget(url, location);
      // "See other" means that the write is done.
      if (response.status === 303) [method, body] = ["GET", undefined];
      if (url.origin === first.origin) continue;
      if (method !== "GET") throw redirectedWrite(first, url);
      // Dropped for all later hops too: the other origin must not choose what the token is used for.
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

import type { Readable } from "node:stream";
import type { Exchange } from "../../lib/base/http/index.ts";

/** The first request to an origin sets these for the connections of its pool. */
export interface ConnectionLimits {
  /** How long the server may stay silent. The time that a reader takes does not count. */
  readonly timeoutSeconds: number;
  /** Requests beyond this many wait for a free connection. Default: no limit. */
  readonly connections?: number;
}

export interface OutgoingRequest extends Pick<Exchange, "url" | "method" | "headers"> {
  /** For a stream, `headers` must hold the `content-length`. */
  readonly body?: Exchange["body"] | Readable;
  readonly signal?: AbortSignal | undefined;
  readonly limits: ConnectionLimits;
}

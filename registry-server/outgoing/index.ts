// The one way out of a registry: requests to S3, to an IPFS node and to an upstream.

import type { HttpSettings, OpenResponse, Warn } from "../../lib/base/http/index.ts";
import type { Dispatcher } from "./dispatcher.ts";
import type { OutgoingRequest } from "./request.ts";

export type { OutgoingRequest } from "./request.ts";

/** Loads undici with the first request, since many registries and commands make none. */
export class Outgoing {
  readonly #env: HttpSettings["env"];
  readonly #warn: Warn;
  #dispatcher: Promise<Dispatcher> | undefined;

  constructor(warn: Warn = () => {}, env: HttpSettings["env"] = process.env) {
    this.#env = env;
    this.#warn = warn;
  }

  /** One request, without retries or redirects. The caller closes the response. */
  async send(request: OutgoingRequest): Promise<OpenResponse> {
    this.#dispatcher ??= import("./dispatcher.ts").then(({ openDispatcher }) =>
      openDispatcher(this.#env, this.#warn),
    );
    return (await this.#dispatcher)(request);
  }
}

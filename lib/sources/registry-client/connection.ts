import type * as v from "valibot";
import { CogError } from "../../base/errors/index.ts";
import {
  type HttpClient,
  type HttpRequest,
  type HttpResponse,
  outcomeUnknown,
} from "../../base/http/index.ts";
import { parseReply, readJsonText, refusal } from "./replies.ts";

export interface Call extends Omit<HttpRequest, "url" | "token"> {
  /** Below the registry's address: `/v1/account`. */
  readonly path: string;
  /** Sent as the body. */
  readonly json?: unknown;
}

export function plainHttpError(url: string): CogError {
  return new CogError("plain-http", `a token for ${url} would cross the network unencrypted`, {
    hint:
      `use \`https://\`; or, on a network that you trust, run \`cog login --registry ${url} --allow-http\`, ` +
      "or list the address in `[http] allow-http` in config.toml",
  });
}

/** Requests to one registry, with its token. */
export class Connection {
  readonly url: string;
  readonly #http: HttpClient;
  readonly #token: string | undefined;
  /** There is a token, but it would travel in the clear: requests go without it. */
  readonly #isWithheld: boolean;

  constructor(url: string, http: HttpClient, token: string | undefined) {
    if (token !== undefined && !/^[\x21-\x7e]{1,1024}$/.test(token)) {
      throw new CogError(
        "invalid-token",
        `the token for ${url} is not one word of ASCII characters`,
        {
          hint: "give the token alone, as `cog registry user add` printed it",
        },
      );
    }
    this.url = url;
    this.#http = http;
    this.#isWithheld = token !== undefined && !http.mayCarryToken(url);
    this.#token = this.#isWithheld ? undefined : token;
  }

  requireToken(): void {
    if (this.#token !== undefined) return;
    if (this.#isWithheld) throw plainHttpError(this.url);
    throw new CogError("not-logged-in", `you are not logged in to ${this.url}`, {
      hint: `run \`cog login --registry ${this.url}\`, or set VERUM_REGISTRY and VERUM_TOKEN`,
    });
  }

  /** A call whose reply is JSON; any status but 2xx is thrown as the registry worded it. */
  call<Schema extends v.GenericSchema>(call: Call, schema: Schema): Promise<v.InferOutput<Schema>> {
    return this.send(call, async (response) => {
      const mustArriveOnce = call.method === "POST" && !call.repeatable;
      if (!mustArriveOnce || ![502, 504].includes(response.status))
        return this.#read(response, schema);
      const error = await this.refusal(response);
      // A proxy that lost the registry's reply cannot know whether the write was applied.
      throw error.code === "bad-reply" ? outcomeUnknown(this.url, error) : error;
    });
  }

  /** `undefined` from a static mirror, which lacks the route. Object stores say so with 403. */
  callIfServed<Schema extends v.GenericSchema>(
    call: Call,
    schema: Schema,
  ): Promise<v.InferOutput<Schema> | undefined> {
    return this.send(call, async (response) =>
      [403, 404].includes(response.status) ? undefined : this.#read(response, schema),
    );
  }

  async #read<Schema extends v.GenericSchema>(
    response: HttpResponse,
    schema: Schema,
  ): Promise<v.InferOutput<Schema>> {
    if (response.status < 200 || response.status > 299) throw await this.refusal(response);
    return parseReply(this.url, schema, await readJsonText(this.url, response));
  }

  async send<T>(
    { path, json, ...request }: Call,
    read: (response: HttpResponse) => Promise<T>,
  ): Promise<T> {
    const withJson = json !== undefined && {
      body: Buffer.from(JSON.stringify(json)),
      headers: { ...request.headers, "content-type": "application/json" },
    };
    try {
      return await this.#http.fetch(
        { ...request, ...withJson, url: this.url + path, token: this.#token },
        read,
      );
    } catch (error) {
      if (!(error instanceof CogError) || error.code !== "unreachable") throw error;
      throw new CogError(error.code, `cannot reach the registry at ${this.url}`, {
        causes: error.causes,
        hint: error.hint ?? "check that it is running and that its address is right",
      });
    }
  }

  async refusal(response: HttpResponse): Promise<CogError> {
    if (this.#isWithheld && response.status === 401 && !response.redirectedTo)
      return plainHttpError(this.url);
    return refusal(this.url, response, this.#token);
  }
}

import { gunzipSync } from "node:zlib";
import * as v from "valibot";
import { codeSentByRegistry, CogError, inContext, messageOf } from "../../base/errors/index.ts";
import { type HttpResponse, readBody } from "../../base/http/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { type NameKey, nameKey } from "../../formats/names.ts";
import {
  type CogIndex,
  CogIndexSchema,
  type Failure,
  FailureSchema,
  parseMessage,
} from "../../formats/protocol/index.ts";
import { excerpt, hasMoreItemsThan } from "../../base/text/index.ts";

const NOT_A_REGISTRY =
  "check the registry's address, and that no proxy or sign-in page stands in its way";

export async function readJsonText(url: string, response: HttpResponse): Promise<string> {
  const text = new TextDecoder().decode(await readBody(response.body, LIMITS.replyBytes));
  if (text.trimStart().startsWith("<")) throw webPageError(url, response);
  return text;
}

export const ACCEPT_GZIP = { "accept-encoding": "gzip" } as const;

/** For the reply to a request with `ACCEPT_GZIP`. */
export async function readUnzipped({ headers, body }: HttpResponse): Promise<Buffer> {
  const bytes = await readBody(body, LIMITS.replyBytes);
  if (headers["content-encoding"] !== "gzip") return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.replyBytes, chunkSize: 256 * 1024 });
  } catch (error) {
    throw new CogError("bad-reply", "the reply is not valid gzip, or is too large", {
      causes: [messageOf(error)],
    });
  }
}

export function parseReply<Schema extends v.GenericSchema>(
  url: string,
  schema: Schema,
  text: string,
): v.InferOutput<Schema> {
  try {
    return parseMessage(schema, parseJson(text));
  } catch (error) {
    throw inContext(error, `${url} sent a reply that cog cannot read`, NOT_A_REGISTRY);
  }
}

export function parseIndex(url: string, name: NameKey, text: string): CogIndex {
  const index = parseReply(url, CogIndexSchema, text);
  if (nameKey(index.name) === name) return index;
  throw new CogError(
    "bad-reply",
    `${url} was asked for \`${name}\`, but answered with \`${index.name}\``,
  );
}

export function isWebPage({ headers }: HttpResponse): boolean {
  return headers["content-type"]?.toLowerCase().startsWith("text/html") ?? false;
}

export function webPageError(url: string, { status }: HttpResponse): CogError {
  return new CogError(
    "bad-reply",
    `${url} answered with an HTML page (status ${status}), not as a registry does`,
    {
      hint: NOT_A_REGISTRY,
    },
  );
}

/** The registry's own account of a failure; a proxy or a static host gives none. */
export async function readFailure(response: HttpResponse): Promise<Failure["error"] | undefined> {
  try {
    const body = await readBody(response.body, LIMITS.failureBytes);
    return parseMessage(FailureSchema, parseJson(body.toString())).error;
  } catch (error) {
    if (error instanceof CogError) return undefined;
    throw error;
  }
}

export async function refusal(
  url: string,
  response: HttpResponse,
  token: string | undefined,
): Promise<CogError> {
  const failure = await readFailure(response);
  const { status } = response;
  if (failure === undefined && (status === 429 || status >= 500)) return outage(url, status);
  if (failure === undefined && isWebPage(response)) return webPageError(url, response);
  // Whatever answers might quote the request back.
  const quote = (text: string): string =>
    excerpt(token ? text.replaceAll(token, "<token>") : text, 2000);
  const logIn =
    status === 401 ? `run \`cog login --registry ${url}\` with a valid token` : undefined;
  if (failure === undefined) {
    return new CogError("bad-reply", `${url} answered with status ${status}`, {
      hint: logIn ?? NOT_A_REGISTRY,
    });
  }
  return new CogError(codeSentByRegistry(failure.code), quote(failure.message), {
    causes: [...(failure.causes ?? []).map(quote), `${url} answered with status ${status}`],
    // A new login helps only where the registry itself suggests one.
    hint:
      failure.hint && !(logIn && failure.hint.includes("cog login")) ? quote(failure.hint) : logIn,
  });
}

/** What a proxy or a CDN answers for a registry behind it, whose address is then not at fault. */
function outage(url: string, status: number): CogError {
  const state = status === 429 ? "is getting too many requests" : "is down or failing";
  return new CogError("bad-reply", `${url} answered with status ${status}`, {
    hint: `the registry, or a proxy on the way, ${state}: try again later, or tell its operator`,
  });
}

function parseJson(text: string): unknown {
  if (hasMoreItemsThan(text, LIMITS.replyItems))
    throw new CogError(
      "too-large",
      `it has more than ${LIMITS.replyItems} objects, lists and fields`,
    );
  try {
    return JSON.parse(text);
  } catch {
    throw new CogError("invalid-message", "it is not JSON");
  }
}

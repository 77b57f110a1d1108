import * as v from "valibot";
import { codeSentByRegistry, CogError, inContext } from "../../base/errors/index.ts";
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
import { intermediaryError, NOT_A_REGISTRY, webPageError } from "./intermediaries.ts";

export async function readJsonText(url: string, response: HttpResponse): Promise<string> {
  const text = new TextDecoder().decode(await readBody(response.body, LIMITS.replyBytes));
  if (text.trimStart().startsWith("<")) throw webPageError(url, response);
  return text;
}

export const ACCEPT_GZIP = { "accept-encoding": "gzip" } as const;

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

/** The registry's own account of a failure; a proxy or a static host gives none. */
export async function readFailure(response: HttpResponse): Promise<Failure["error"] | undefined> {
  return parseFailure(await readFailureText(response));
}

async function readFailureText({ body }: HttpResponse): Promise<string> {
  try {
    return (await readBody(body, LIMITS.failureBytes)).toString();
  } catch (error) {
    if (error instanceof CogError) return "";
    throw error;
  }
}

function parseFailure(text: string): Failure["error"] | undefined {
  try {
    return parseMessage(FailureSchema, parseJson(text)).error;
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
  const body = await readFailureText(response);
  const failure = parseFailure(body);
  const { status } = response;
  const foreign = failure === undefined && intermediaryError(url, response, body);
  if (foreign) return foreign;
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

// Failures that are not in the registry's own words, and so come from something in front of it: a
// proxy, a CDN, a static host or an object store.

import { CogError, type ErrorCode } from "../../base/errors/index.ts";
import type { HttpResponse } from "../../base/http/index.ts";

export const NOT_A_REGISTRY =
  "check the registry's address, and that no proxy or sign-in page stands in its way";

export const MISSING_OR_PRIVATE =
  "an object store answers 403 for a file that is missing, as well as for one that is not public";

export const BODY_LIMIT =
  "ask the registry's operator to raise the proxy's limit on the size of a request's body, which is `client_max_body_size` in nginx";

const TRY_LATER = "try again later, or tell its operator";

interface Advice {
  readonly hint: string;
  readonly code?: ErrorCode;
  /** Follows the registry's address, in place of the bare status. */
  readonly problem?: string;
}

export function isWebPage({ headers }: HttpResponse): boolean {
  return headers["content-type"]?.toLowerCase().startsWith("text/html") ?? false;
}

/** For a failure. S3 and its like report those in XML, which a registry never sends. */
export function isObjectStore({ headers }: HttpResponse): boolean {
  const type = headers["content-type"];
  return type ? /^(?:application|text)\/xml/i.test(type) : "x-amz-request-id" in headers;
}

export function webPageError(url: string, response: HttpResponse): CogError {
  return new CogError("bad-reply", `${url} ${describeStatus(response, true)}`, {
    hint: NOT_A_REGISTRY,
  });
}

/** `undefined` if nothing in the reply tells more than its status. `text` is its body. */
export function intermediaryError(
  url: string,
  response: HttpResponse,
  text: string,
): CogError | undefined {
  const storeCode = /<Error\b[^<]*>\s*<Code>(\w{1,64})<\/Code>/.exec(text.slice(0, 1024))?.[1];
  const advice =
    outageAdvice(response) ??
    tlsAdvice(response, text) ??
    redirectAdvice(response, text) ??
    limitAdvice(response, text) ??
    accessAdvice(response, storeCode !== undefined || isObjectStore(response));
  if (advice === undefined) return isWebPage(response) ? webPageError(url, response) : undefined;
  const { code = "bad-reply", problem = describeStatus(response, false), hint } = advice;
  const causes = storeCode ? [`the object store says \`${storeCode}\``] : [];
  return new CogError(code, `${url} ${problem}`, { causes, hint });
}

function describeStatus({ status }: HttpResponse, asPage: boolean): string {
  return asPage
    ? `answered with an HTML page (status ${status}), not as a registry does`
    : `answered with status ${status}`;
}

function outageAdvice({ status }: HttpResponse): Advice | undefined {
  const either = "the registry, or a proxy on the way,";
  if (status === 408) return { hint: `${either} timed out waiting for the request: ${TRY_LATER}` };
  if (status === 429) return { hint: `${either} is getting too many requests: ${TRY_LATER}` };
  if (status === 504)
    return {
      hint: `the registry is down, or slower than its proxy allows (\`proxy_read_timeout\` in nginx): ${TRY_LATER}`,
    };
  if (status === 511) return { hint: "this network wants you to sign in first, with a browser" };
  if (status < 500 || status === 501) return undefined;
  return { hint: `${either} is down or failing: ${TRY_LATER}` };
}

/** nginx completes the handshake, and then reports these with status 400, or with 495 to 497. */
function tlsAdvice({ status }: HttpResponse, text: string): Advice | undefined {
  const code = "invalid-client-certificate";
  if (status === 496 || text.includes("No required SSL certificate was sent")) {
    const hint = "name yours in `[http] client-cert` and `client-key` in config.toml";
    return { code, problem: `wants a client certificate (status ${status})`, hint };
  }
  if (status === 495 || text.includes("The SSL certificate error")) {
    const hint = "check that `[http] client-cert` is current, and from an authority that it trusts";
    return { code, problem: `did not accept the client certificate (status ${status})`, hint };
  }
  if (status === 497 || text.includes("plain HTTP request was sent to HTTPS port"))
    return { hint: "that port speaks TLS: write the address with `https://`" };
  return undefined;
}

/** The other origin never saw the token, so its refusal says nothing of the user's login. */
function redirectAdvice(response: HttpResponse, text: string): Advice | undefined {
  const { status, redirectedTo } = response;
  if (redirectedTo === undefined) return undefined;
  const problem = `redirected to ${redirectedTo}, which answered with status ${status}`;
  if (!isWebPage(response) && /expired|time frame/i.test(text)) {
    const hint =
      "the signed link has expired: try again; if this persists, the registry's operator should check its clock, and that no cache keeps its redirects";
    return { problem, hint };
  }
  const hint =
    "the file is missing from that host or object store, or the signed link to it is wrong or has expired: try again, or tell the registry's operator";
  return status === 403 || !isWebPage(response) ? { problem, hint } : undefined;
}

function limitAdvice({ status }: HttpResponse, text: string): Advice | undefined {
  const code = "too-large";
  const refuses = (what: string): string =>
    `is behind a proxy that refused the ${what} as too large (status ${status})`;
  if (status === 413) return { code, problem: refuses("upload"), hint: BODY_LIMIT };
  if (![414, 431, 494].includes(status) && !text.includes("Header Or Cookie Too Large"))
    return undefined;
  const hint =
    "ask the registry's operator to raise the proxy's limit, which is `large_client_header_buffers` in nginx";
  return { code, problem: refuses("request's headers"), hint };
}

function accessAdvice(response: HttpResponse, isStore: boolean): Advice | undefined {
  const { status, headers } = response;
  const readOnly = "a static mirror takes no writes: name the registry itself with `--registry`";
  if (status === 405 || status === 501)
    return { hint: `a proxy does not pass this method on, or this is a file host; ${readOnly}` };
  if (status === 407)
    return {
      code: "proxy-refused",
      hint: "a proxy on the way wants a user and password: give them in HTTPS_PROXY or HTTP_PROXY",
    };
  if (isStore && status === 403)
    return {
      hint: `${MISSING_OR_PRIVATE}: ask its operator to check the export and who may read it`,
    };
  if (isStore && (status === 400 || status === 401))
    return { hint: `an object store takes no registry's token, and ${readOnly}` };
  if (status === 403)
    return {
      problem: describeStatus(response, isWebPage(response)),
      hint: "a proxy or a firewall refused the request, or a static host or object store lacks the file: check the address, then ask its operator",
    };
  const challenge = headers["www-authenticate"] ?? "";
  if (status === 401 && /^(?:Basic|Digest|Negotiate|NTLM)\b(?!.*\bBearer\b)/i.test(challenge))
    return {
      hint: "a proxy in front of the registry wants a password of its own, which cog cannot send: ask its operator to let the registry check tokens",
    };
  return undefined;
}

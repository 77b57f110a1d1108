// Network errors, and whether a retry could help.

import type { ClientRequest } from "node:http";
import { CogError, type ErrorCode, messageOf, systemCode } from "../errors/index.ts";
import { excerpt } from "../text/index.ts";
import type { Proxy } from "./proxy.ts";

const THROUGH_PROXY = "through the proxy ";
const CUT = "the connection was cut";
const REFUSED = "the connection was refused";

const PROBLEMS: Readonly<Record<string, string>> = {
  ECONNREFUSED: REFUSED,
  ECONNRESET: CUT,
  EPIPE: CUT,
  ETIMEDOUT: "the connection timed out",
  ENETUNREACH: "there is no route to its network",
  EHOSTUNREACH: "there is no route to its host",
  EADDRNOTAVAIL: "this machine has no address to reach it from",
  ENOTFOUND: "its host name is not known",
  EAI_AGAIN: "its host name could not be looked up",
};

const TLS_PROBLEMS: readonly (readonly [code: RegExp, problem: string, hint: string])[] = [
  [
    /^CERT_(?:HAS_EXPIRED|NOT_YET_VALID)$/,
    "has expired, or is not valid yet",
    "check this machine's clock; if it is right, the server's operator must renew the certificate",
  ],
  [
    /^ERR_TLS_CERT_ALTNAME_INVALID$/,
    "is for another host",
    "use a host name that the certificate lists, or ask the server's operator to add this one",
  ],
  [
    /CERT|^UNABLE_TO_VERIFY_LEAF_SIGNATURE$|^INVALID_(?:CA|PURPOSE)$/,
    "is not signed by an authority that cog trusts",
    "if your company has its own authority, name its file in `[http] cainfo` in config.toml, or in SSL_CERT_FILE",
  ],
];

/** The alerts with which a server ends a handshake over the client's certificate, in OpenSSL's words. */
const CLIENT_ALERTS: readonly (readonly [alert: RegExp, problem: string])[] = [
  [/alert certificate required/, "wants a client certificate"],
  [
    /alert (?:unknown ca|access denied|\w+ certificate|certificate \w+)/,
    "did not accept the client certificate, or got none",
  ],
  // TLS 1.2 has no alert of its own for a missing certificate.
  [/alert handshake failure/, "refused the TLS handshake, and may want a client certificate"],
];

const UNREACHABLE_CODES: readonly ErrorCode[] = [
  "unreachable",
  "too-slow",
  "bad-certificate",
  "invalid-client-certificate",
  "no-tls",
  "proxy-refused",
  "invalid-proxy",
];

/** The network failed, as opposed to what was sent over it. */
export class ConnectionError extends Error {
  /** Whether the server can have seen the request. */
  readonly wasSent: boolean;

  constructor(message: string, wasSent: boolean) {
    super(message);
    this.wasSent = wasSent;
  }
}

/** Whether any other request to the same server would fail in the same way. */
export function isOutOfReach({ code }: CogError): boolean {
  return UNREACHABLE_CODES.includes(code);
}

/** Whether the server may still be starting. A container's published port cuts connections until then. */
export function isNotListening(error: unknown): boolean {
  if (!(error instanceof CogError) || error.code !== "unreachable") return false;
  const [cause = ""] = error.causes;
  return !cause.startsWith(THROUGH_PROXY) && (cause.includes(REFUSED) || cause === CUT);
}

/** Whether the other side closed the connection without a reply. */
export function isCut({ code, causes }: CogError): boolean {
  return code === "unreachable" && causes.some((cause) => cause.endsWith(CUT));
}

export function idleTimeout(seconds: number): Error {
  return new Error(`the connection was silent for ${seconds} s`);
}

/** Fails a request that meets silence, or whose reply's headers trickle in. */
export function limitWaiting(request: ClientRequest, seconds: number): void {
  let deadline: NodeJS.Timeout | undefined;
  const start = (): void => {
    const late = `the reply's headers were not complete after ${2 * seconds} s`;
    deadline = setTimeout(() => request.destroy(new Error(late)), 2 * seconds * 1000).unref();
  };
  request.on("timeout", () => request.destroy(idleTimeout(seconds))).once("finish", start);
  for (const end of ["response", "connect", "close"])
    request.once(end, () => {
      request.off("finish", start);
      clearTimeout(deadline);
    });
}

export function describeProxy({ url, variable }: Proxy): string {
  return `the proxy ${url.origin} (${variable})`;
}

/** Some servers refuse a client certificate by closing the connection, so `hasCertificate` changes the hint. */
export function unreachable(
  origin: string,
  { message }: ConnectionError,
  hasCertificate: boolean,
): CogError {
  const hints = [
    message.startsWith(THROUGH_PROXY) &&
      "check the proxy first, then the server; a host in NO_PROXY is reached directly",
    hasCertificate &&
      message.endsWith(CUT) &&
      "the server may be down, or may not accept the client certificate in `[http] client-cert`",
  ];
  return new CogError("unreachable", `cannot reach ${origin}`, {
    causes: [message],
    hint: hints.filter(Boolean).join("\n") || undefined,
  });
}

export function outcomeUnknown(origin: string, { message }: Error): CogError {
  return new CogError("outcome-unknown", `${origin} did not answer, but may have made the change`, {
    causes: [message],
    hint: "check whether it took effect before you run the command again",
  });
}

export function describeProblem(error: unknown): string {
  return PROBLEMS[systemCode(error) ?? ""] ?? messageOf(error);
}

/** The error for a handshake with `peer` that would fail again, if `error` is one. */
export function tlsFailure(error: unknown, peer: string): CogError | undefined {
  const code = systemCode(error) ?? "";
  if (/^(?:EPROTO|ERR_SSL_)/.test(code) && /wrong version|length too long/.test(messageOf(error))) {
    return new CogError("no-tls", `${peer} does not speak TLS`, {
      hint: "check the port, or write the address with `http://`",
    });
  }
  for (const [alert, refusal] of CLIENT_ALERTS) {
    const [said] = alert.exec(messageOf(error)) ?? [];
    if (said === undefined) continue;
    return new CogError("invalid-client-certificate", `${peer} ${refusal}`, {
      causes: [`it sent the TLS ${said}`],
      hint: "name a current certificate from an authority that it trusts in `[http] client-cert` and `client-key` in config.toml",
    });
  }
  const [, problem, hint] = TLS_PROBLEMS.find(([pattern]) => pattern.test(code)) ?? [];
  if (problem === undefined) return undefined;
  return new CogError("bad-certificate", `the certificate of ${peer} ${problem}`, {
    causes: [excerpt(messageOf(error), 300)],
    hint,
  });
}

export function proxyRefusal(proxy: Proxy, status: number, target: URL): CogError {
  const name = describeProxy(proxy);
  if (status !== 407) {
    return new CogError("proxy-refused", `${name} refused ${target.host} with status ${status}`, {
      hint: "ask its operator to allow that host, or list the host in NO_PROXY",
    });
  }
  const problem = proxy.headers["proxy-authorization"] ? "did not accept the" : "wants a";
  return new CogError("proxy-refused", `${name} ${problem} user and password (status 407)`, {
    hint: `set ${proxy.variable} to \`${proxy.url.protocol}//USER:PASSWORD@${proxy.url.host}\`; only Basic authentication works`,
  });
}

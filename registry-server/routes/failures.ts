import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import type { FastifyReply, FastifyRequest } from "fastify";
import { CogError, type ErrorCode, messageOf, systemCode } from "../../lib/base/errors/index.ts";
import type { Failure } from "../../lib/formats/protocol/index.ts";
import { UnknownCog } from "../domain/cogs.ts";
import { RateLimited } from "./rate-limits.ts";
import { asOutage } from "../storage/index.ts";

/** Any other `CogError` is the request's fault: 400. */
const STATUS: Readonly<Partial<Record<ErrorCode, number>>> = {
  unauthorized: 401,
  forbidden: 403,
  "not-owner": 403,
  "unknown-key": 403,
  "reserved-name": 403,
  "not-found": 404,
  "unknown-cog": 404,
  "unknown-token": 404,
  "unknown-user": 404,
  "unknown-version": 404,
  "unknown-blob": 404,
  "already-enrolled": 409,
  "version-exists": 409,
  "name-spelling": 409,
  conflict: 409,
  "taken-down": 410,
  "name-mirrored": 409,
  "too-large": 413,
  "unsupported-type": 415,
  "invalid-range": 416,
  "missing-dependency": 422,
  "missing-proofs": 422,
  "breaking-change": 422,
  "breaking-forbidden": 422,
  "foreign-dependency": 422,
  "unsigned-upload": 422,
  "rate-limited": 429,
  "server-error": 500,
  "upstream-failed": 502,
  busy: 503,
  "no-log-key": 503,
  "storage-unavailable": 503,
  "storage-full": 507,
};

const LINGER_MS = 30_000;

type FailureHandler = (thrown: unknown, request: FastifyRequest, reply: FastifyReply) => void;

/** Sends the body, once the status is set. */
type FailureWriter = (error: CogError, request: FastifyRequest, reply: FastifyReply) => void;

const writeJson: FailureWriter = (error, _request, reply) => {
  reply.type("application/json").send(failureBody(error));
};

/** Replies with a `Failure` by default. What was not the request's fault goes to `warn` alone. */
export function failureHandler(
  warn: (message: string) => void,
  write: FailureWriter = writeJson,
): FailureHandler {
  return (thrown, request, reply) => {
    const refusal = outageReply(thrown, warn) ?? asRefusal(thrown);
    if (refusal === undefined && thrown !== request.raw.errored)
      warn(`${request.method} ${request.routeOptions.url} failed: ${messageOf(thrown)}`);
    const error =
      refusal ??
      new CogError("server-error", "the registry failed to handle the request", {
        hint: "try again; the registry's log has the cause",
      });
    if (error.code === "unauthorized") reply.header("www-authenticate", "Bearer");
    if (error instanceof RateLimited) reply.header("retry-after", error.seconds);
    if (!request.raw.complete) discardBody(request.raw, reply);
    reply.code(STATUS[error.code] ?? 400).header("cache-control", "no-store");
    write(error, request, reply);
  };
}

/** For bytes that never became a request. */
export function refuseConnection(error: Error, socket: Socket): void {
  const overflow = systemCode(error) === "HPE_HEADER_OVERFLOW";
  const [status, problem] = overflow
    ? ["431 Request Header Fields Too Large", "the request's headers are too large"]
    : ["400 Bad Request", "the request is not complete, valid HTTP"];
  const body = JSON.stringify(failureBody(new CogError("invalid-request", problem)));
  const head = `HTTP/1.1 ${status}\r\nconnection: close\r\ncontent-type: application/json`;
  if (socket.writable) socket.write(`${head}\r\ncontent-length: ${body.length}\r\n\r\n${body}`);
  socket.destroySoon();
}

/** The causes name the operator's hosts and paths, so they go to `warn` alone. */
function outageReply(thrown: unknown, warn: (message: string) => void): CogError | undefined {
  const outage = asOutage(thrown);
  if (outage === undefined) return undefined;
  warn([outage.message, ...outage.causes].join(": "));
  return new CogError(outage.code, outage.message, { hint: outage.hint });
}

function asRefusal(thrown: unknown): CogError | undefined {
  if (thrown instanceof CogError) return thrown;
  // Fastify's messages can quote the request, and so a token that was put in the wrong place.
  switch (thrown instanceof Error && "statusCode" in thrown && thrown.statusCode) {
    case 400:
    case 414:
      return new CogError("invalid-request", "the request's address or body is malformed");
    case 413:
      return new CogError("too-large", "the request's body is too large");
    case 415:
      return new CogError("unsupported-type", "this route does not take that content type");
    default:
      return undefined;
  }
}

function failureBody(error: CogError): Failure {
  const { code, message, causes, hint } = error;
  const suggestion = error instanceof UnknownCog ? error.suggestion : undefined;
  return { error: { code, message, ...(causes.length > 0 && { causes }), hint, suggestion } };
}

/** Closing on a client that is still sending would reset the connection and lose the refusal. */
function discardBody(request: IncomingMessage, reply: FastifyReply): void {
  reply.header("connection", "keep-alive");
  const { socket } = request;
  const giveUp = setTimeout(() => socket.destroy(), LINGER_MS).unref();
  request.once("end", () => clearTimeout(giveUp)).resume();
}

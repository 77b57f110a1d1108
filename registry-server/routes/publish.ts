import type { IncomingMessage } from "node:http";
import type { FastifyInstance } from "fastify";
import { CogError, inContext } from "../../lib/base/errors/index.ts";
import type { HistoryEntry } from "../../lib/formats/history/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import {
  HISTORY_HEADER,
  HistoryEntrySchema,
  parseMessage,
  PolicySchema,
  PublishedSchema,
} from "../../lib/formats/protocol/index.ts";
import { byteSize } from "../../lib/base/text/index.ts";
import type { PublishPolicy } from "../domain/compatibility.ts";
import { publish } from "../domain/publish.ts";
import type { StopOptions } from "../options.ts";
import type { Storage } from "../storage/index.ts";
import { callerOf, requireToken } from "./access.ts";
import { described } from "./openapi.ts";

export function policyRoutes(
  scope: FastifyInstance,
  _storage: Storage,
  { forbidBreaking = false }: PublishPolicy,
): void {
  scope.get(
    "/v1/policy",
    described({ summary: "The operator's rules for releases", reply: PolicySchema }),
    async (_request, reply) => reply.header("cache-control", "no-cache").send({ forbidBreaking }),
  );
}

export function publishRoutes(
  scope: FastifyInstance,
  storage: Storage,
  policy: PublishPolicy & StopOptions,
): void {
  // A publish goes on when its client hangs up, since one that timed out would do so on every try.
  // So a stop cannot tell by the connections that the storage is no longer needed.
  const running = new Set<Promise<unknown>>();
  scope.addHook("onClose", () => Promise.allSettled(running));
  requireToken(scope, storage.metadata, "publish");
  scope.removeAllContentTypeParsers();
  // The handler streams the body itself.
  scope.addContentTypeParser("application/octet-stream", (_request, _body, done) => done(null));

  scope.post(
    "/v1/publish",
    described({
      summary: "Publish an archive",
      headers: { [HISTORY_HEADER]: "A new cog's first history entry, as base64url of JSON" },
      body: "application/octet-stream",
      status: 201,
      reply: PublishedSchema,
    }),
    async (request, reply) => {
      checkSize(Number(request.headers["content-length"] ?? 0));
      const publishing = publish(storage, policy, {
        caller: callerOf(request),
        bytes: limitedBody(request.raw),
        creation: () => decodeEntry(request.headers[HISTORY_HEADER]),
        signal: policy.graceOver,
      });
      running.add(publishing);
      const published = await publishing.finally(() => running.delete(publishing));
      return reply.code(201).send(published);
    },
  );
}

async function* limitedBody(request: IncomingMessage): AsyncIterable<Uint8Array> {
  let size = 0;
  // The connection has to outlive a refusal, in order to carry it.
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    checkSize((size += chunk.length));
    yield chunk;
  }
}

function checkSize(bytes: number): void {
  if (bytes <= LIMITS.archiveBytes) return;
  throw new CogError(
    "too-large",
    `the upload is larger than the limit of ${byteSize(LIMITS.archiveBytes)}`,
    { hint: "leave files out with `[cog] exclude`" },
  );
}

function decodeEntry(header: string | string[] | undefined): HistoryEntry | undefined {
  if (typeof header !== "string") return undefined;
  const problem = `the \`${HISTORY_HEADER}\` header is not a history entry as base64url of JSON`;
  try {
    const json = Buffer.from(header, "base64url").toString();
    return parseMessage(HistoryEntrySchema, JSON.parse(json));
  } catch (error) {
    if (error instanceof SyntaxError) throw new CogError("invalid-message", problem);
    throw inContext(error, problem);
  }
}

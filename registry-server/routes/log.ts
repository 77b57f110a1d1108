import type { FastifyInstance, FastifyReply } from "fastify";
import { DatabaseSchema } from "../../lib/formats/advisory/index.ts";
import { CogError } from "../../lib/base/errors/index.ts";
import {
  LOG_HEAD_PATH,
  LOG_PATH,
  mirroredLogPath,
  parseTilePath,
  ProofSchema,
  sizeInTag,
} from "../../lib/formats/log/index.ts";
import { OWN_LOG, type Storage } from "../storage/index.ts";
import { tileBytes, upstreamAdvisories } from "../transparency/index.ts";
import { sendCompressed } from "./compressed.ts";
import { described } from "./openapi.ts";
import { LOG_HEADERS, proverOf, tagOf } from "./proofs.ts";

const TEXT = "text/plain; charset=utf-8";
const BYTES = "application/octet-stream";

export function logRoutes(scope: FastifyInstance, { metadata, upstream }: Storage): void {
  const prover = proverOf(scope);
  const changing = (reply: FastifyReply, type: string): FastifyReply =>
    reply.header("cache-control", "no-cache").type(type);
  const sendTile = async (
    reply: FastifyReply,
    log: string,
    path: string,
  ): Promise<FastifyReply> => {
    const tile = parseTilePath(`tile/${path}`);
    const bytes = tile && (await tileBytes(metadata.log, log, tile));
    if (!bytes) throw new CogError("not-found", "the log has no such tile");
    // An hour, and not for ever, since the log of a restored registry has other tiles at these paths.
    reply.header("cache-control", "public, max-age=3600").type(BYTES);
    return tile.level === "entries" ? sendCompressed(reply, bytes) : reply.send(bytes);
  };

  scope.get(
    `${LOG_PATH}checkpoint`,
    described({ summary: "The log's signed checkpoint", reply: "text/plain" }),
    async (_request, reply) => changing(reply, TEXT).send((await prover.head()).checkpoint.note),
  );
  scope.get(
    `${LOG_PATH}key`,
    described({ summary: "The verifier key of the log's checkpoints", reply: "text/plain" }),
    async (_request, reply) => changing(reply, TEXT).send(`${(await prover.head()).keys.key}\n`),
  );
  scope.get(
    LOG_HEAD_PATH,
    described({
      summary: "The checkpoint with its keys and time",
      headers: LOG_HEADERS,
      reply: ProofSchema,
    }),
    async (request, reply) => {
      const proof = await prover.proveLatest([], sizeInTag(tagOf(request)));
      return changing(reply, "application/json").send(proof);
    },
  );
  scope.get<{ Params: { "*": string } }>(
    `${LOG_PATH}tile/*`,
    described({ summary: "A tile of the log's hashes or leaves", reply: BYTES }),
    ({ params }, reply) => sendTile(reply, OWN_LOG, params["*"]),
  );
  scope.get<{ Params: { id: string; "*": string } }>(
    `${mirroredLogPath(":id")}tile/*`,
    described({ summary: "A tile of the upstream's log", reply: BYTES }),
    ({ params }, reply) => sendTile(reply, checkLogId(params.id), params["*"]),
  );
  scope.get<{ Params: { id: string } }>(
    `${mirroredLogPath(":id")}advisories`,
    described({ summary: "The upstream's advisories, as it sent them", reply: DatabaseSchema }),
    async ({ params }, reply) => {
      await upstream?.refreshAdvisories();
      const copy = await upstreamAdvisories(metadata);
      if (copy?.log !== params.id) throw notMirrored();
      return changing(reply, "application/json").send(copy.text);
    },
  );
}

function checkLogId(id: string): string {
  if (/^[0-9a-f]{16}$/.test(id)) return id;
  throw notMirrored();
}

function notMirrored(): CogError {
  return new CogError("not-found", "the registry has no such copy of another registry's log");
}

import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { LOG_HEADER, sizeInTag, type Subject } from "../../lib/formats/log/index.ts";
import type { Served } from "../reads/index.ts";
import { ProvedReplies, type Prover } from "../transparency/index.ts";
import { clientHas } from "./conditional.ts";

export const LOG_HEADERS = {
  [LOG_HEADER]: "The size of the last checkpoint seen, which the reply's is then proved to extend",
};

/** Call before adding routes. */
export function shareProver(app: FastifyInstance, prover: Prover): void {
  app.decorate<Prover>("prover", prover);
  app.decorate<ProvedReplies>("provedReplies", new ProvedReplies(prover));
}

export function proverOf(scope: FastifyInstance): Prover {
  return scope.getDecorator<Prover>("prover");
}

/** `undefined` for a client that does not check the log. */
export function tagOf({ headers }: FastifyRequest): string | undefined {
  return headers[LOG_HEADER]?.toString();
}

/** The ETag does not cover the proof, so a client that checks the log gets 304 only if it has the checkpoint too. */
export async function sendProved(
  reply: FastifyReply,
  subject: Subject,
  load: () => Promise<Served>,
): Promise<FastifyReply> {
  const { request, server } = reply;
  const replies = server.getDecorator<ProvedReplies>("provedReplies");
  const proved = await replies.get(subject, load);
  const [{ etag }, latest, tag] = [proved.served, proved.head.tag, tagOf(request)];
  reply.headers({ etag, "cache-control": "no-cache", [LOG_HEADER]: latest });
  if (clientHas(request, etag) && (tag ?? latest) === latest) return reply.code(304).send();
  const bytes = await replies.bytesFor(proved, sizeInTag(tag));
  return reply.type("application/json; charset=utf-8").send(bytes);
}

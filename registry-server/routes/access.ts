import type { FastifyInstance, FastifyRequest } from "fastify";
import { authenticate } from "../domain/users.ts";
import type { Caller, Metadata } from "../storage/index.ts";

/** Makes every route of `scope` need a token, which is checked before the body is read. */
export function requireToken(scope: FastifyInstance, metadata: Metadata): void {
  scope.decorateRequest("caller", null);
  scope.addHook("onRequest", async (request) => {
    const token = /^bearer +(\S+)$/i.exec(request.headers.authorization ?? "")?.[1];
    request.setDecorator("caller", await authenticate(metadata, token));
  });
}

export function callerOf(request: FastifyRequest): Caller {
  return request.getDecorator<Caller>("caller");
}

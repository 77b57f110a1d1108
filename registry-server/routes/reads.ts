import type { FastifyInstance } from "fastify";
import { openReads, type Reads } from "../reads/index.ts";
import type { Storage } from "../storage/index.ts";

/** Call before adding routes, which all share the caches. */
export function shareReads(app: FastifyInstance, storage: Storage): void {
  app.decorate<Reads>("reads", openReads(storage));
}

export function readsOf(scope: FastifyInstance): Reads {
  return scope.getDecorator<Reads>("reads");
}

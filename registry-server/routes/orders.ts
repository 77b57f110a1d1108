import type { FastifyInstance } from "fastify";
import { OrderResultSchema, OrderSchema, parseMessage } from "../../lib/formats/protocol/index.ts";
import { carryOut } from "../domain/orders.ts";
import type { Storage } from "../storage/index.ts";
import { callerOf, requireToken } from "./access.ts";
import { described } from "./openapi.ts";

export function orderRoutes(scope: FastifyInstance, storage: Storage): void {
  requireToken(scope, storage.metadata, "admin");

  scope.post(
    "/v1/admin",
    described({
      summary: "Carry out an operator's order",
      body: OrderSchema,
      reply: OrderResultSchema,
    }),
    (request) => carryOut(storage, parseMessage(OrderSchema, request.body), callerOf(request).name),
  );
}

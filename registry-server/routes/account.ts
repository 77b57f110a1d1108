import type { FastifyInstance } from "fastify";
import { LIMITS } from "../../lib/base/limits.ts";
import {
  AccountChangeSchema,
  AccountSchema,
  OwnedCogsSchema,
  OwnerChangeSchema,
  parseMessage,
} from "../../lib/formats/protocol/index.ts";
import { extendAccount, readAccount } from "../domain/accounts.ts";
import { changeOwner } from "../domain/owners.ts";
import { knownUser } from "../domain/users.ts";
import { requireName } from "../domain/rights.ts";
import type { Storage } from "../storage/index.ts";
import { callerOf, requireToken } from "./access.ts";
import { described } from "./openapi.ts";

type Named = { Params: { name: string } };

const LARGE_BODY = { bodyLimit: LIMITS.keyChangeBytes };

export function accountRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  requireToken(scope, metadata, "read");

  scope.get(
    "/v1/account",
    described({ summary: "The token's account", reply: AccountSchema }),
    (request) => readAccount(metadata, callerOf(request).name),
  );

  scope.get(
    "/v1/account/cogs",
    described({ summary: "The cogs that the account owns", reply: OwnedCogsSchema }),
    async (request) => ({
      cogs: await metadata.ownedCogs(callerOf(request).name),
    }),
  );

  scope.get<Named>(
    "/v1/users/:name",
    described({ summary: "A user's account", reply: AccountSchema }),
    async (request) => readAccount(metadata, await knownUser(metadata, request.params.name)),
  );
}

export function accountWriteRoutes(scope: FastifyInstance, { metadata }: Storage): void {
  requireToken(scope, metadata, "publish");

  scope.post(
    "/v1/account/history",
    {
      ...LARGE_BODY,
      ...described({
        summary: "Change the account's keys",
        body: AccountChangeSchema,
        reply: AccountSchema,
      }),
    },
    (request) => {
      requireName(callerOf(request), "*");
      return extendAccount(
        metadata,
        callerOf(request),
        parseMessage(AccountChangeSchema, request.body),
      );
    },
  );

  scope.post<Named>(
    "/v1/cogs/:name/owners",
    {
      ...LARGE_BODY,
      ...described({
        summary: "Add or remove an owner",
        body: OwnerChangeSchema,
        reply: OwnerChangeSchema,
      }),
    },
    async (request) => {
      requireName(callerOf(request), request.params.name);
      const change = parseMessage(OwnerChangeSchema, request.body);
      await changeOwner(metadata, callerOf(request).name, request.params.name, change);
      return change;
    },
  );
}

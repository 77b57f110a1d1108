import type { Context } from "../../sources/context.ts";
import {
  type AdminCommand,
  type AdminResult,
  AdminResultSchema,
  SecretSchema,
  type TokenInfo,
  TokenListSchema,
  type TokenRequest,
  WhoamiSchema,
} from "../../formats/protocol/index.ts";
import type { Connection } from "../../sources/registry-client/index.ts";

function connect(context: Context): Connection {
  const { connection } = context.registry();
  connection.requireToken();
  return connection;
}

export function whoami(context: Context): Promise<{ user: string; token: TokenInfo }> {
  return connect(context).call({ path: "/v1/whoami" }, WhoamiSchema);
}

export async function createToken(context: Context, json: TokenRequest): Promise<string> {
  const call = { method: "POST", path: "/v1/tokens", json } as const;
  return (await connect(context).call(call, SecretSchema)).token;
}

export async function listTokens(context: Context): Promise<TokenInfo[]> {
  return (await connect(context).call({ path: "/v1/tokens" }, TokenListSchema)).tokens;
}

/** Returns the revoked token and those created from it, which are revoked too. */
export async function revokeToken(context: Context, id: string): Promise<TokenInfo[]> {
  const path = `/v1/tokens/${encodeURIComponent(id)}/revoke`;
  return (await connect(context).call({ method: "POST", path, json: {} }, TokenListSchema)).tokens;
}

export function sendAdminCommand(context: Context, json: AdminCommand): Promise<AdminResult> {
  return connect(context).call({ method: "POST", path: "/v1/admin", json }, AdminResultSchema);
}

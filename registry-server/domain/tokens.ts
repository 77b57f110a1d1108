import { randomBytes } from "node:crypto";
import { CogError } from "../../lib/base/errors/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { SCOPES, type TokenInfo, type TokenRequest } from "../../lib/formats/protocol/index.ts";
import { sha256Hex } from "../../lib/formats/signing/index.ts";
import type { Caller, Metadata } from "../storage/index.ts";
import { forbidden, requireName, requireScope } from "./rights.ts";
import { newToken } from "./users.ts";

/** Returns a token that can do no more than the caller's, for no longer. */
export async function createToken(
  metadata: Metadata,
  caller: Caller,
  request: TokenRequest,
): Promise<string> {
  requireWriter(caller);
  const { name: user, token: maker } = caller;
  const { label = "", scopes, names = maker.names, seconds } = request;
  for (const scope of scopes) requireScope(caller, scope);
  for (const name of names) requireName(caller, name);
  if (scopes.includes("admin") && !names.includes("*"))
    throw new CogError(
      "invalid-request",
      "a token with the scope `admin` cannot be limited to names",
    );
  const expires =
    seconds === undefined ? maker.expires : new Date(Date.now() + seconds * 1000).toISOString();
  if (maker.expires !== null && expires !== null && expires > maker.expires)
    throw forbidden(`this token expires at ${maker.expires}, and cannot make one that outlives it`);
  await checkRoom(metadata, user);
  const secret = newToken();
  const isAdded = await metadata.tokens.add(user, sha256Hex(secret), {
    id: randomBytes(6).toString("hex"),
    label,
    scopes: SCOPES.filter((scope) => scope === "read" || scopes.includes(scope)),
    names,
    expires,
    makers: [...maker.makers, maker.id],
  });
  if (isAdded) return secret;
  throw new CogError("unauthorized", "this token has just been revoked");
}

/** A token from the operator manages all its user's tokens; any other, only itself and the tokens made with it. */
export async function managedTokens(
  metadata: Metadata,
  { name, token }: Caller,
): Promise<TokenInfo[]> {
  const all = await metadata.tokens.list(name);
  if (token.makers.length === 0) return all;
  return all.filter(({ id, makers }) => id === token.id || makers.includes(token.id));
}

export async function revokeOwnToken(
  metadata: Metadata,
  caller: Caller,
  id: string,
): Promise<TokenInfo[]> {
  requireWriter(caller);
  if (!(await managedTokens(metadata, caller)).some((token) => token.id === id))
    throw unknownToken();
  return metadata.tokens.revoke(caller.name, id, caller.name);
}

/** The id is not quoted, in case the secret was given in its place. */
export function unknownToken(): CogError {
  return new CogError("unknown-token", "there is no token with this id to revoke", {
    hint: "the list of tokens shows their ids",
  });
}

function requireWriter({ token }: Caller): void {
  if (token.scopes.every((scope) => scope === "read")) throw forbidden("this token can only read");
}

async function checkRoom(metadata: Metadata, user: string): Promise<void> {
  if ((await metadata.tokens.list(user)).length < LIMITS.userTokens) return;
  throw new CogError("too-large", `a user may have ${LIMITS.userTokens} tokens at most`, {
    hint: "revoke some with `cog token revoke`",
  });
}

import { randomBytes } from "node:crypto";
import { CogError } from "../../lib/base/errors/index.ts";
import { checkName, isIdentity } from "../../lib/formats/names.ts";
import { sha256Hex } from "../../lib/formats/signing/index.ts";
import { excerpt } from "../../lib/base/text/index.ts";
import type { Caller, Metadata } from "../storage/index.ts";

/** Lets secret scanners, and people, recognise a token. */
const TOKEN_PREFIX = "cog_";

/** A token has 256 random bits, so a fast hash is enough to store it. */
export function newToken(): string {
  return TOKEN_PREFIX + randomBytes(32).toString("hex");
}

/** Returns the user's token. */
export async function createUser(
  metadata: Metadata,
  name: string,
  admin: boolean,
): Promise<string> {
  const token = newToken();
  if (await metadata.addUser(checkName(name), sha256Hex(token), admin)) return token;
  throw new CogError("user-exists", `the user \`${name}\` already exists`, {
    hint: `for a new token, run \`cog registry token create ${name}\`; for a new user, choose a name that differs in more than case, \`-\` and \`_\``,
  });
}

export async function authenticate(metadata: Metadata, token: string | undefined): Promise<Caller> {
  const caller = token === undefined ? undefined : await metadata.findCaller(sha256Hex(token));
  if (caller !== undefined) return usable(caller);
  const problem =
    token === undefined ? "this needs a token" : "the registry does not know this token";
  throw new CogError("unauthorized", problem, {
    hint: "get a token from the registry's operator, and save it with `cog login`",
  });
}

export function isUsable({ disabled, token: { expires } }: Caller): boolean {
  return !disabled && (expires === null || Date.parse(expires) > Date.now());
}

function usable(caller: Caller): Caller {
  const { name, disabled, token } = caller;
  if (disabled)
    throw new CogError("unauthorized", `the user ${name} is disabled`, {
      hint: "ask the registry's operator",
    });
  if (isUsable(caller)) return caller;
  throw new CogError("unauthorized", `this token expired at ${token.expires}`, {
    hint: "get a new one, and save it with `cog login`",
  });
}

/** The operator's spelling of a user who must exist. */
export async function knownUser(metadata: Metadata, spelling: string): Promise<string> {
  const name = await metadata.userName(checkName(spelling));
  if (name !== undefined) return name;
  throw new CogError("unknown-user", `the registry has no user named \`${spelling}\``, {
    hint: "check the spelling; the operator adds users with `cog registry user add`",
  });
}

/** Attesting twice is harmless; withdrawing what was never attested is probably a typo. */
export async function attest(
  metadata: Metadata,
  user: string,
  identity: string,
  attested: boolean,
  actor: string | null = null,
): Promise<void> {
  if (!isIdentity(identity)) {
    throw new CogError("invalid-identity", `\`${excerpt(identity)}\` is not an identity`, {
      hint: "write a host and a path in lower case, as in `github.com/alice`",
    });
  }
  const owner = await knownUser(metadata, user);
  if ((await metadata.setAttested({ owner, identity }, attested, actor)) || attested) return;
  throw new CogError("not-attested", `${owner} is not attested as ${identity}`, {
    hint: "check the spelling; the index of each of the user's cogs lists their identities",
  });
}

/** Returns the account's only token from now on, which may name a new key once. */
export async function resetKey(
  metadata: Metadata,
  user: string,
  actor: string | null = null,
): Promise<string> {
  const token = newToken();
  await metadata.startReset(await knownUser(metadata, user), sha256Hex(token), actor);
  return token;
}

import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import {
  type Change,
  cogSubject,
  type History,
  keysOf,
  signEntry,
} from "../../formats/history/index.ts";
import { ensureSigningKey } from "../../project/home/index.ts";
import { nameKey } from "../../formats/names.ts";
import { AccountSchema, OwnerChangeSchema } from "../../formats/protocol/index.ts";
import { checkAccount, fetchAccount, historyFor } from "./account.ts";
import {
  type Affected,
  affectedReleases,
  type CheckedCog,
  cacheCogs,
  checkSigner,
  fetchCog,
  keepsOf,
  retryOnConflict,
} from "./cog-history.ts";

interface Owner {
  readonly name: string;
  readonly keys: readonly string[];
}

export interface OwnerRequest {
  readonly cog: string;
  readonly user: string;
}

export async function listOwners(
  context: Context,
  cog: string,
): Promise<(Owner & { readonly identities: readonly string[] })[]> {
  const { index, history } = await fetchCog(context.registry(), cog);
  return ownersOf(history).map((owner) => ({
    ...owner,
    identities: (index.identities ?? [])
      .filter((attestation) => attestation.owner === owner.name)
      .map(({ identity }) => identity),
  }));
}

/** Returns `undefined` if the user is an owner already. */
export function addOwner(
  context: Context,
  { cog, user }: OwnerRequest,
  expectedKeys: readonly string[],
): Promise<Owner | undefined> {
  return retryOnConflict(async () => {
    const { found, send } = await openCog(context, cog);
    const { name, history } = await fetchUser(context, user);
    checkExpectedKeys(name, history, expectedKeys);
    if (keysOf(found.history, name).length > 0) return undefined;
    const keys = keysOf(history, name);
    await send({ action: "add-owner", owner: name, keys, keeps: [] });
    return { name, keys };
  });
}

export function removeOwner(
  context: Context,
  { cog, user }: OwnerRequest,
  disown: readonly string[],
): Promise<Affected[]> {
  return retryOnConflict(async () => {
    const { found, send } = await openCog(context, cog);
    const owners = ownersOf(found.history);
    const leaving = owners.find(({ name }) => nameKey(name) === nameKey(user));
    if (leaving === undefined) {
      throw new CogError("not-owner", `${user} is not an owner of \`${cog}\``, {
        hint: `\`cog owner list ${cog}\` shows who is`,
      });
    }
    if (owners.length === 1) {
      throw new CogError("last-owner", `the last owner of \`${cog}\` cannot be removed`, {
        hint: "add another first, with `cog owner add`",
      });
    }
    const affected = affectedReleases([found], leaving.keys, disown);
    const keeps = keepsOf(affected, found.index.name);
    await send({ action: "remove-owner", owner: leaving.name, keys: leaving.keys, keeps });
    return affected;
  });
}

function ownersOf(history: History): Owner[] {
  const names = [...new Set(history.active.values())];
  return names.map((name) => ({ name, keys: keysOf(history, name) }));
}

/** A cog that this machine may sign for, and the way to add an entry to its history. */
async function openCog(
  context: Context,
  name: string,
): Promise<{ found: CheckedCog; send: (change: Change) => Promise<unknown> }> {
  const { connection } = context.registry();
  const account = await fetchAccount(context);
  const key = ensureSigningKey(context.home, context.reporter);
  historyFor(account, key);
  const found = await fetchCog(context.registry(), name);
  checkSigner(found, account.name, key);
  const send = async (change: Change): Promise<void> => {
    const entry = signEntry(cogSubject(name), found.history.entries, change, key);
    const json = { entry, releases: found.index.versions.length };
    const path = `/v1/cogs/${nameKey(name)}/owners`;
    await connection.call({ method: "POST", path, json }, OwnerChangeSchema);
    if (change.action === "remove-owner") await cacheCogs(context.registry(), [name]);
  };
  return { found, send };
}

async function fetchUser(
  context: Context,
  user: string,
): Promise<{ name: string; history: History }> {
  const call = { path: `/v1/users/${nameKey(user)}` };
  const reply = await context.registry().connection.call(call, AccountSchema);
  const { name, history } = checkAccount(reply);
  if (nameKey(name) !== nameKey(user))
    throw new CogError(
      "bad-reply",
      `the registry was asked for ${user}, but answered with ${name}`,
    );
  if (history !== undefined) return { name, history };
  throw new CogError("unknown-key", `${name} has not enrolled a signing key`, {
    hint: `ask ${name} to run \`cog login\``,
  });
}

/**
 * Anyone can put another's public key into a history of their own making. So a key vouches for the
 * others only if it has signed an entry since the last reset; otherwise each must be named.
 */
function checkExpectedKeys(name: string, history: History, expectedKeys: readonly string[]): void {
  if (expectedKeys.length === 0) return;
  const { active, entries } = history;
  const causes = [...active.keys()].map((key) => `the registry gives ${name} the key ${key}`);
  if (!expectedKeys.every((key) => active.has(key))) {
    throw new CogError("unknown-key", `a key given with \`--key\` is not a key of ${name}`, {
      causes,
      hint: `ask ${name} what \`cog key show\` prints`,
    });
  }
  const lastReset = entries.findLastIndex(({ action }) => action === "reset");
  const vouches = entries.slice(Math.max(lastReset, 0)).some(({ by }) => expectedKeys.includes(by));
  if (vouches || new Set(expectedKeys).size === active.size) return;
  throw new CogError("unknown-key", `that key has not vouched for the other keys of ${name}`, {
    causes,
    hint: `have ${name} confirm them all, and repeat \`--key\` for each`,
  });
}

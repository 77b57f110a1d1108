import { CogError } from "../../lib/base/errors/index.ts";
import {
  accountSubject,
  cogSubject,
  type HistoryEntry,
  replayHistory,
} from "../../lib/formats/history/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { nameKey } from "../../lib/formats/names.ts";
import type { Account, AccountChange, CogChange } from "../../lib/formats/protocol/index.ts";
import type { Caller, Metadata } from "../storage/index.ts";
import { commit, extend, isStored, keysWereReset, outdated } from "./key-changes.ts";

const KEY_ACTIONS: ReadonlySet<string> = new Set(["add-key", "revoke-key", "reset"]);

export async function readAccount(metadata: Metadata, name: string): Promise<Account> {
  const history = await metadata.history(accountSubject(name));
  const awaitsReset = (await metadata.pendingReset(name)) !== undefined;
  return { name, history, ...(awaitsReset && { awaitsReset }) };
}

/** Appends to the account's history and to that of every cog it owns, or to none. */
export async function extendAccount(
  metadata: Metadata,
  caller: Caller,
  { entries, cogs = [] }: AccountChange,
): Promise<Account> {
  const { name } = caller;
  const stored = await metadata.history(accountSubject(name));
  if (isStored(stored, entries)) return readAccount(metadata, name);
  const resetBy = await resetGrant(metadata, caller, entries);
  if (stored.length === 0) checkEnrolment(caller, entries);
  else checkKeyChange(name, stored, entries);
  await checkCogs(metadata, name, entries, cogs);
  const accounts = new Map([[name, stored.length]]);
  if (!(await commit(metadata, { actor: name, accounts, entries, cogs, resetBy })))
    throw stored.length === 0 ? alreadyEnrolled(name) : outdated();
  return readAccount(metadata, name);
}

/** After the operator's reset, only the token that it printed is accepted, and only to name a new key. */
async function resetGrant(
  metadata: Metadata,
  { name, tokenHash }: Caller,
  entries: readonly HistoryEntry[],
): Promise<string | undefined> {
  const grant = await metadata.pendingReset(name);
  const resets = entries.some(({ action }) => action === "reset");
  if (resets && (grant !== tokenHash || entries.length > 1)) {
    throw new CogError("forbidden", "this token cannot reset an account's keys", {
      hint: `the registry's operator makes one that can with \`cog registry user reset-key ${name}\``,
    });
  }
  const namesNewKey = resets || entries[0]?.action === "create";
  if (grant !== undefined && (grant !== tokenHash || !namesNewKey)) throw keysWereReset(name);
  return grant;
}

/** The first key's signature on its own entry proves possession. */
function checkEnrolment({ name, mayEnrol }: Caller, entries: readonly HistoryEntry[]): void {
  if (!mayEnrol) {
    throw new CogError("forbidden", "this token cannot enrol a key", {
      hint: "log in with the token that the operator issued",
    });
  }
  const [entry, ...others] = entries;
  if (entry?.owner !== name || entry.keys.length !== 1 || others.length > 0) {
    throw new CogError(
      "invalid-history",
      `an enrolment is one \`create\` entry that gives ${name} one key`,
    );
  }
  replayHistory(accountSubject(name), entries);
}

function checkKeyChange(
  name: string,
  stored: readonly HistoryEntry[],
  entries: readonly HistoryEntry[],
): void {
  if (entries[0]?.action === "create") throw alreadyEnrolled(name);
  const isSound = ({ action, owner, keys }: HistoryEntry): boolean =>
    KEY_ACTIONS.has(action) && owner === name && keys.length === 1;
  if (entries.length === 0 || !entries.every(isSound))
    throw new CogError("invalid-history", `each entry must add or revoke one key of ${name}`);
  const history = extend(accountSubject(name), stored, entries);
  // A key that came back would make the releases that were disowned with it valid again.
  const admitted = history.entries
    .filter(({ action }) => action !== "revoke-key")
    .flatMap(({ keys }) => keys);
  if (new Set(admitted).size < admitted.length) {
    throw new CogError("invalid-history", "a key that was retired cannot be used again", {
      hint: "make a new key",
    });
  }
  if (history.active.size > LIMITS.accountKeys) {
    throw new CogError("too-large", `an account may have ${LIMITS.accountKeys} keys at most`, {
      hint: "revoke one with `cog key revoke`",
    });
  }
}

/** An owner's keys in a cog's history are always exactly those of their account. */
async function checkCogs(
  metadata: Metadata,
  owner: string,
  entries: readonly HistoryEntry[],
  cogs: readonly CogChange[],
): Promise<void> {
  const missing = new Set((await metadata.ownedCogs(owner)).map(nameKey));
  if (!cogs.every(({ name }) => missing.delete(nameKey(name))) || missing.size > 0)
    throw outdated();
  const expected = effectOf(entries);
  for (const cog of cogs) {
    if (effectOf(cog.entries) !== expected) {
      throw new CogError(
        "invalid-history",
        `the entries for \`${cog.name}\` do not make the same change as the account's`,
      );
    }
    const subject = cogSubject(cog.name);
    extend(subject, await metadata.history(subject), cog.entries);
  }
}

function effectOf(entries: readonly HistoryEntry[]): string {
  return JSON.stringify(entries.map(({ action, owner, keys, by }) => [action, owner, keys, by]));
}

function alreadyEnrolled(name: string): CogError {
  return new CogError("already-enrolled", `${name} has already enrolled a key`, {
    hint: "add this one with `cog key add`, on the machine that holds that key",
  });
}

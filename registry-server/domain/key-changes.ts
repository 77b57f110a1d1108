// What changes of keys and changes of owners have in common.

import { CogError } from "../../lib/base/errors/index.ts";
import {
  accountSubject,
  cogSubject,
  type History,
  type HistoryEntry,
  publisherOf,
  replayHistory,
} from "../../lib/formats/history/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import type { KeyChange, Metadata } from "../storage/index.ts";

export function outdated(): CogError {
  return new CogError("conflict", "keys, owners or releases changed while the request was made", {
    hint: "run the command again",
  });
}

/** The history of an account whose keys may be relied on now. */
export async function activeAccount(metadata: Metadata, user: string): Promise<History> {
  const subject = accountSubject(user);
  const entries = await metadata.history(subject);
  if (entries.length === 0) {
    throw new CogError("unknown-key", `${user} has not enrolled a signing key`, {
      hint: "run `cog login`, which enrols one",
    });
  }
  if ((await metadata.pendingReset(user)) !== undefined) throw keysWereReset(user);
  return replayHistory(subject, entries);
}

export function keysWereReset(user: string): CogError {
  return new CogError("unknown-key", `the operator has reset the keys of ${user}`, {
    hint: `${user} must run \`cog login\` with the token that the reset printed`,
  });
}

/** A request is sent again if its reply is lost, so its entries may be stored already. */
export function isStored(stored: readonly HistoryEntry[], added: readonly HistoryEntry[]): boolean {
  return (
    added.length > 0 && added.every((entry) => stored[entry.seq]?.signature === entry.signature)
  );
}

export function extend(
  subject: string,
  stored: readonly HistoryEntry[],
  added: readonly HistoryEntry[],
): History {
  if (added.some(({ seq }) => seq < stored.length)) throw outdated();
  if (stored.length + added.length <= LIMITS.historyEntries)
    return replayHistory(subject, [...stored, ...added]);
  throw new CogError(
    "too-large",
    `the key history of ${subject} would pass the limit of ${LIMITS.historyEntries} entries`,
  );
}

export function hasExactly({ active }: History, keys: readonly string[]): boolean {
  return new Set(keys).size === active.size && keys.every((key) => active.has(key));
}

/** `false` if another writer came first. */
export async function commit(metadata: Metadata, change: KeyChange): Promise<boolean> {
  if (!(await metadata.changeKeys(change))) return false;
  for (const { name, entries } of change.cogs) {
    const retires = entries.some(({ action }) => !action.startsWith("add-"));
    if (retires) await yankDisowned(metadata, name, change.actor);
  }
  return true;
}

/** Clients refuse a disowned release. The yank makes them choose another instead of stopping. */
async function yankDisowned(metadata: Metadata, name: string, actor: string): Promise<void> {
  const releases = await metadata.releases(name);
  const history = replayHistory(cogSubject(name), await metadata.history(cogSubject(name)));
  for (const { version, signer, content, yanked } of releases) {
    if (yanked || publisherOf(history, signer, content) !== undefined) continue;
    const reason = "its owners disowned it when its signing key was retired";
    await metadata.setYank({ name, version, actor, yanked: true, reason });
  }
}

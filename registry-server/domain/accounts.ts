import { CogError } from "../../lib/errors/index.ts";
import { accountSubject, type HistoryEntry, replayHistory } from "../../lib/history/index.ts";
import type { Account } from "../../lib/protocol/index.ts";
import type { Caller, Metadata } from "../storage/index.ts";

export async function readAccount(metadata: Metadata, { name }: Caller): Promise<Account> {
  return { name, history: await metadata.history(accountSubject(name)) };
}

/** Enrols the account's first key, whose signature on the entry proves possession. */
export async function extendAccount(
  metadata: Metadata,
  caller: Caller,
  entries: readonly HistoryEntry[],
): Promise<Account> {
  const subject = accountSubject(caller.name);
  if (entries.some(({ action }) => action === "reset"))
    throw new CogError("forbidden", "a token cannot reset an account's keys");
  if ((await metadata.history(subject)).length > 0) throw alreadyEnrolled(caller);
  if (!caller.mayEnrol) {
    throw new CogError("forbidden", "this token cannot enrol a key", {
      hint: "log in with the token that the operator issued",
    });
  }
  const [entry, ...others] = entries;
  if (entry?.owner !== caller.name || entry.keys.length !== 1 || others.length > 0) {
    throw new CogError(
      "invalid-history",
      `an enrolment is one \`create\` entry that gives ${caller.name} one key`,
    );
  }
  replayHistory(subject, entries);
  if (!(await metadata.appendHistory(subject, entry, caller.name))) throw alreadyEnrolled(caller);
  return readAccount(metadata, caller);
}

function alreadyEnrolled({ name }: Caller): CogError {
  return new CogError("already-enrolled", `${name} has already enrolled a key`, {
    hint: "publish from the machine that holds that key",
  });
}

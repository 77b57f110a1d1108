import { CogError } from "../../lib/base/errors/index.ts";
import { cogSubject, type HistoryEntry, replayHistory } from "../../lib/formats/history/index.ts";
import type { OwnerChange } from "../../lib/formats/protocol/index.ts";
import type { Metadata } from "../storage/index.ts";
import { publishedName } from "./cogs.ts";
import { activeAccount, commit, extend, hasExactly, isStored, outdated } from "./key-changes.ts";
import { checkOwner } from "./ownership.ts";
import { knownUser } from "./users.ts";

export async function changeOwner(
  metadata: Metadata,
  actor: string,
  cog: string,
  { entry, releases }: OwnerChange,
): Promise<void> {
  const name = await publishedName(metadata, cog);
  const subject = cogSubject(name);
  const stored = await metadata.history(subject);
  const entries = [entry];
  if (isStored(stored, entries)) return;
  if (entry.action !== "add-owner" && entry.action !== "remove-owner") {
    throw new CogError("forbidden", "only a cog's owners can be changed here", {
      hint: "keys change with the account: see `cog key`",
    });
  }
  const accounts = new Map([[actor, (await activeAccount(metadata, actor)).entries.length]]);
  checkOwner(replayHistory(subject, stored), { name, publisher: actor, signer: entry.by });
  extend(subject, stored, entries);
  if (entry.action === "add-owner") accounts.set(entry.owner, await checkNewOwner(metadata, entry));
  const change = { actor, accounts, entries: [], cogs: [{ name, entries, releases }] };
  if (!(await commit(metadata, change))) throw outdated();
}

/** Returns the length of the new owner's history. */
async function checkNewOwner(metadata: Metadata, { owner, keys }: HistoryEntry): Promise<number> {
  const spelling = await knownUser(metadata, owner);
  if (spelling !== owner)
    throw new CogError("name-spelling", `the user \`${owner}\` is spelled \`${spelling}\``);
  const account = await activeAccount(metadata, owner);
  if (!hasExactly(account, keys)) throw outdated();
  return account.entries.length;
}

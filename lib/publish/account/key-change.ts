import {
  accountSubject,
  type Change,
  cogSubject,
  type History,
  replayHistory,
  signEntry,
} from "../../formats/history/index.ts";
import { AccountSchema, type CogChange } from "../../formats/protocol/index.ts";
import type { LoggedRegistry } from "../../sources/registry-client/index.ts";
import type { SigningKey } from "../../formats/signing/index.ts";
import {
  type Affected,
  affectedReleases,
  cacheCogs,
  checkSigner,
  fetchOwnCogs,
  keepsOf,
} from "./cog-history.ts";

interface KeyChange extends Omit<Change, "keeps"> {
  /** The account's history so far. */
  readonly history: History;
  readonly signer: SigningKey;
  readonly disown?: readonly string[] | undefined;
}

export interface KeysChanged {
  readonly history: History;
  readonly cogs: number;
  readonly affected: readonly Affected[];
}

/** One request, which makes the change in the account and in each of its cogs, or nowhere. */
export async function sendKeyChange(
  registry: LoggedRegistry,
  { history, signer, disown = [], ...change }: KeyChange,
): Promise<KeysChanged> {
  const { action, owner, keys } = change;
  const found = await fetchOwnCogs(registry);
  const isReset = action === "reset";
  if (!isReset) for (const cog of found) checkSigner(cog, owner, signer);
  const leaving = isReset ? [...history.active.keys()] : action === "revoke-key" ? keys : [];
  const affected = affectedReleases(found, leaving, disown);
  const cogs = found.map(({ index }): CogChange => {
    const { name, versions } = index;
    const keeps = keepsOf(affected, name);
    const entry = signEntry(cogSubject(name), index.history, { ...change, keeps }, signer);
    return { name, entries: [entry], releases: versions.length };
  });
  const subject = accountSubject(owner);
  const entries = [signEntry(subject, history.entries, { ...change, keeps: [] }, signer)];
  const changed = replayHistory(subject, [...history.entries, ...entries]);
  const json = { entries, cogs };
  await registry.connection.call(
    { method: "POST", path: "/v1/account/history", json },
    AccountSchema,
  );
  if (leaving.length > 0)
    await cacheCogs(
      registry,
      cogs.map(({ name }) => name),
    );
  return { history: changed, cogs: cogs.length, affected };
}

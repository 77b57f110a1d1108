import { accountSubject, cogSubject } from "../../../lib/formats/history/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import type { CogChange } from "../../../lib/formats/protocol/index.ts";
import { compareText } from "../../../lib/base/text/index.ts";
import type { KeyChange } from "../metadata.ts";
import { raiseRevision } from "./cogs.ts";
import { insertEntry, isLongerThan } from "./histories.ts";
import { logCogs } from "./log-append.ts";
import { ownedCogs, recordOwner } from "./owners.ts";
import { finishReset, pendingReset } from "./resets.ts";
import type { Database } from "./tables.ts";
import { lockAccount } from "./writes.ts";

/** Every writer locks accounts before cogs, each in order, so that none can deadlock. */
export function changeKeys(db: Database, change: KeyChange): Promise<boolean> {
  const { actor, accounts, entries, cogs } = change;
  return db.transaction().execute(async (tx) => {
    for (const user of [...accounts.keys()].map(nameKey).sort(compareText))
      await lockAccount(tx, user);
    for (const cog of cogs.map(({ name }) => nameKey(name)).sort(compareText))
      await raiseRevision(tx, cog);
    if (!(await isCurrent(tx, change))) return false;
    const subjects = [
      { subject: accountSubject(actor), entries },
      ...cogs.map((cog) => ({ subject: cogSubject(cog.name), entries: cog.entries })),
    ];
    for (const history of subjects)
      for (const entry of history.entries)
        if (!(await insertEntry(tx, history.subject, entry, actor)))
          throw new Error(`${history.subject} changed while it was locked`);
    for (const cog of cogs) for (const entry of cog.entries) await recordOwner(tx, cog.name, entry);
    if (change.resetBy !== undefined) await finishReset(tx, actor);
    // Every cog's entries make the same change.
    const made = (cogs[0]?.entries ?? []).map(({ action, owner }) => `${action} ${owner}`);
    await logCogs(
      tx,
      cogs.map(({ name }) => name),
      `keys ${made.join(", ")}`,
    );
    return true;
  });
}

async function isCurrent(tx: Database, change: KeyChange): Promise<boolean> {
  const { actor, accounts, entries, cogs, resetBy } = change;
  for (const [user, length] of accounts) {
    if (await isLongerThan(tx, accountSubject(user), length)) return false;
    if ((await pendingReset(tx, user)) !== (user === actor ? resetBy : undefined)) return false;
  }
  // A cog that was lost has a longer history, so counting is enough to notice one that was gained.
  if (entries.length > 0 && (await ownedCogs(tx, actor)).length !== cogs.length) return false;
  for (const cog of cogs) if (!(await isAsSeen(tx, cog))) return false;
  return true;
}

async function isAsSeen(tx: Database, { name, entries, releases }: CogChange): Promise<boolean> {
  if (await isLongerThan(tx, cogSubject(name), entries[0]?.seq ?? 0)) return false;
  const { total } = await tx
    .selectFrom("releases")
    .select((eb) => eb.fn.countAll().as("total"))
    .where("cog_key", "=", nameKey(name))
    .executeTakeFirstOrThrow();
  return Number(total) === releases;
}

import { accountSubject } from "../../../lib/formats/history/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import type { Attestation } from "../../../lib/formats/protocol/index.ts";
import { raiseRevision } from "./cogs.ts";
import { logCogs } from "./log-append.ts";
import type { Database } from "./tables.ts";
import { audit, insertNew, lockAccount } from "./writes.ts";

export function setAttested(
  db: Database,
  { owner, identity }: Attestation,
  attested: boolean,
  actor: string | null,
): Promise<boolean> {
  const user_key = nameKey(owner);
  return db.transaction().execute(async (tx) => {
    // Without the lock, a cog that the user gains meanwhile would keep its revision.
    await lockAccount(tx, owner);
    const changed = attested
      ? await insertNew(tx, "identities", { user_key, identity })
      : await deleteIdentity(tx, user_key, identity);
    if (!changed) return false;
    const owned = tx.selectFrom("cog_owners").select("cog_key").where("user_key", "=", user_key);
    const cogs = (await owned.orderBy("cog_key").execute()).map(({ cog_key }) => cog_key);
    for (const cog of cogs) await raiseRevision(tx, cog);
    const action = attested ? "attest" : "unattest";
    await audit(tx, { actor, action, subject: accountSubject(owner), detail: identity });
    await logCogs(tx, cogs, `${action} ${owner} ${identity}`);
    return true;
  });
}

async function deleteIdentity(tx: Database, userKey: string, identity: string): Promise<boolean> {
  const { numDeletedRows } = await tx
    .deleteFrom("identities")
    .where("user_key", "=", userKey)
    .where("identity", "=", identity)
    .executeTakeFirstOrThrow();
  return numDeletedRows > 0n;
}

import { accountSubject } from "../../../lib/formats/history/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import type { Database } from "./tables.ts";
import { issueToken } from "./tokens.ts";
import { audit, lockAccount } from "./writes.ts";

export function startReset(
  db: Database,
  user: string,
  hash: string,
  actor: string | null,
): Promise<void> {
  const user_key = nameKey(user);
  return db.transaction().execute(async (tx) => {
    await lockAccount(tx, user);
    await finishReset(tx, user);
    await tx.deleteFrom("tokens").where("user_key", "=", user_key).execute();
    await issueToken(tx, user, hash);
    await tx.insertInto("key_resets").values({ user_key, token_hash: hash }).execute();
    const subject = accountSubject(user);
    await audit(tx, { actor, action: "reset-key", subject, detail: user });
  });
}

export async function pendingReset(db: Database, user: string): Promise<string | undefined> {
  const query = db.selectFrom("key_resets").select("token_hash");
  return (await query.where("user_key", "=", nameKey(user)).executeTakeFirst())?.token_hash;
}

export async function finishReset(tx: Database, user: string): Promise<void> {
  await tx.deleteFrom("key_resets").where("user_key", "=", nameKey(user)).execute();
}

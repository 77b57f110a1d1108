import { accountSubject } from "../../../lib/history/index.ts";
import { nameKey } from "../../../lib/names/index.ts";
import type { Caller } from "../metadata.ts";
import type { Database } from "./tables.ts";
import { audit, insertNew, now } from "./writes.ts";

export function addUser(db: Database, name: string, hash: string): Promise<boolean> {
  const [key, created_at] = [nameKey(name), now()];
  return db.transaction().execute(async (tx) => {
    if (!(await insertNew(tx, "users", { name_key: key, name, created_at }))) return false;
    await tx
      .insertInto("tokens")
      .values({ hash, user_key: key, may_enrol: 1, created_at })
      .execute();
    await audit(tx, {
      actor: null,
      action: "add-user",
      subject: accountSubject(name),
      detail: name,
    });
    return true;
  });
}

export async function hasUsers(db: Database): Promise<boolean> {
  return (await db.selectFrom("users").select("name").limit(1).execute()).length > 0;
}

export async function userName(db: Database, name: string): Promise<string | undefined> {
  const query = db.selectFrom("users").select("name").where("name_key", "=", nameKey(name));
  return (await query.executeTakeFirst())?.name;
}

export async function findCaller(db: Database, hash: string): Promise<Caller | undefined> {
  const row = await db
    .selectFrom("tokens")
    .innerJoin("users", "users.name_key", "tokens.user_key")
    .select(["users.name", "tokens.may_enrol"])
    .where("tokens.hash", "=", hash)
    .executeTakeFirst();
  return row && { name: row.name, mayEnrol: row.may_enrol === 1, tokenHash: hash };
}

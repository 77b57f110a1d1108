import { accountSubject } from "../../../lib/formats/history/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import type { TokenInfo } from "../../../lib/formats/protocol/index.ts";
import type { Caller } from "../metadata.ts";
import type { Database } from "./tables.ts";
import { issueToken } from "./tokens.ts";
import { audit, insertNew, now } from "./writes.ts";

export function addUser(
  db: Database,
  name: string,
  hash: string,
  admin: boolean,
): Promise<boolean> {
  const row = { name_key: nameKey(name), name, is_admin: Number(admin), created_at: now() };
  return db.transaction().execute(async (tx) => {
    if (!(await insertNew(tx, "users", { ...row, disabled: 0 }))) return false;
    await issueToken(tx, name, hash);
    await audit(tx, {
      actor: null,
      action: admin ? "add-admin" : "add-user",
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
    .select(["users.name", "users.disabled", "tokens.may_enrol", "tokens.info"])
    .where("tokens.hash", "=", hash)
    .executeTakeFirst();
  return (
    row && {
      name: row.name,
      mayEnrol: row.may_enrol === 1,
      tokenHash: hash,
      disabled: row.disabled === 1,
      token: JSON.parse(row.info) as TokenInfo,
    }
  );
}

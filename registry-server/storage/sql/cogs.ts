import { nameKey } from "../../../lib/formats/names.ts";
import type { Database } from "./tables.ts";
import { insertNew } from "./writes.ts";

const NEIGHBOURS = 100;

function reversedKey(name: string): string {
  return nameKey(name).split("").reverse().join("");
}

export function insertCog(tx: Database, name: string): Promise<boolean> {
  const keys = { name_key: nameKey(name), reversed_key: reversedKey(name) };
  return insertNew(tx, "cogs", { ...keys, name, revision: 0 });
}

/** Also locks the cog's row, so that its writers are serialised where transactions can overlap. */
export async function raiseRevision(tx: Database, name: string): Promise<void> {
  await tx
    .updateTable("cogs")
    .set((eb) => ({ revision: eb("revision", "+", 1) }))
    .where("name_key", "=", nameKey(name))
    .execute();
}

export async function cogName(db: Database, name: string): Promise<string | undefined> {
  const query = db.selectFrom("cogs").select("name").where("name_key", "=", nameKey(name));
  return (await query.executeTakeFirst())?.name;
}

/** A typo changes either the start of a name or its end, so both orders are searched. */
export async function namesAround(db: Database, name: string): Promise<string[]> {
  const names = db.selectFrom("cogs").select("name").limit(NEIGHBOURS);
  const orders = [
    ["name_key", nameKey(name)],
    ["reversed_key", reversedKey(name)],
  ] as const;
  const pages = await Promise.all(
    orders.flatMap(([column, key]) => [
      names.where(column, ">", key).orderBy(column, "asc").execute(),
      names.where(column, "<", key).orderBy(column, "desc").execute(),
    ]),
  );
  return [...new Set(pages.flat().map((row) => row.name))];
}

export async function allCogKeys(db: Database): Promise<string[]> {
  const rows = await db.selectFrom("cogs").select("name_key").orderBy("name_key").execute();
  return rows.map((row) => row.name_key);
}

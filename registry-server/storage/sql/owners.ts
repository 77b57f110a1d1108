import type { HistoryEntry } from "../../../lib/formats/history/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import type { Database } from "./tables.ts";

/** Keeps `cog_owners` in step with an entry of the cog's history. */
export async function recordOwner(tx: Database, cog: string, entry: HistoryEntry): Promise<void> {
  const is_current = Number(entry.action !== "remove-owner");
  await tx
    .insertInto("cog_owners")
    .values({ cog_key: nameKey(cog), user_key: nameKey(entry.owner), is_current })
    .onConflict((conflict) => conflict.columns(["cog_key", "user_key"]).doUpdateSet({ is_current }))
    .execute();
}

export async function ownedCogs(db: Database, user: string): Promise<string[]> {
  const rows = await db
    .selectFrom("cog_owners")
    .innerJoin("cogs", "cogs.name_key", "cog_owners.cog_key")
    .select("cogs.name")
    .where("user_key", "=", nameKey(user))
    .where("is_current", "=", 1)
    .orderBy("cog_key")
    .execute();
  return rows.map(({ name }) => name);
}

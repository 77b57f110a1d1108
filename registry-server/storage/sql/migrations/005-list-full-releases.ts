import { relist } from "../search.ts";
import type { Database } from "../tables.ts";

export async function listFullReleases(db: Database): Promise<void> {
  const prereleased = db.selectFrom("cogs").where("listed_version", "like", "%-%");
  for (const { name } of await prereleased.select("name").execute()) await relist(db, name);
}

import { listTerms } from "../search.ts";
import type { Database } from "../tables.ts";

export async function searchReadmes(db: Database): Promise<void> {
  for (const cog of await db.selectFrom("cogs").select(["name_key", "listed_version"]).execute())
    await listTerms(db, cog.name_key, cog.listed_version ?? undefined);
}

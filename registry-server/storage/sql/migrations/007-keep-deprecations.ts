import type { Database } from "../tables.ts";

/** Both columns start as null, so every index entry keeps the bytes that the log has. */
export async function keepDeprecations(db: Database): Promise<void> {
  for (const table of ["cogs", "releases"])
    await db.schema.alterTable(table).addColumn("deprecated", "text").execute();
}

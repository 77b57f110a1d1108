import { CogError } from "../../../lib/errors/index.ts";
import { createTables } from "./migrations/001-create-tables.ts";
import type { Database } from "./tables.ts";

/** Append only: a schema's version is the number of these that have run. */
const MIGRATIONS: readonly ((db: Database) => Promise<void>)[] = [createTables];

/**
 * Brings the schema up to date. Kysely's own migrator takes neither a lock nor a transaction on
 * SQLite, so two processes could both run a step, and a crash could leave half of one.
 * `lock` makes processes take turns where a transaction alone does not.
 */
export async function migrate(
  db: Database,
  lock?: (tx: Database) => Promise<unknown>,
): Promise<void> {
  await db.transaction().execute(async (tx) => {
    await lock?.(tx);
    await tx.schema
      .createTable("schema_migrations")
      .ifNotExists()
      .addColumn("version", "integer", (column) => column.primaryKey())
      .execute();
    const applied = await tx.selectFrom("schema_migrations").select("version").execute();
    const current = Math.max(0, ...applied.map(({ version }) => version));
    if (current > MIGRATIONS.length) {
      throw new CogError("newer-data", "the registry's data was written by a newer cog", {
        causes: [`its schema is version ${current}; this cog knows up to ${MIGRATIONS.length}`],
        hint: "upgrade cog",
      });
    }
    for (const [index, step] of [...MIGRATIONS.entries()].slice(current)) {
      await step(tx);
      await tx
        .insertInto("schema_migrations")
        .values({ version: index + 1 })
        .execute();
    }
  });
}

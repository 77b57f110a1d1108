import { CogError } from "../../../lib/base/errors/index.ts";
import { logUnlogged } from "./log-append.ts";
import { createTables } from "./migrations/001-create-tables.ts";
import { countDownloads } from "./migrations/002-count-downloads.ts";
import { servePages } from "./migrations/003-serve-pages.ts";
import { searchReadmes } from "./migrations/004-search-readmes.ts";
import { listFullReleases } from "./migrations/005-list-full-releases.ts";
import { keepLog } from "./migrations/006-keep-a-log.ts";
import { keepDeprecations } from "./migrations/007-keep-deprecations.ts";
import type { Database } from "./tables.ts";

export type Migration = (db: Database) => Promise<void>;

/** Append only: a schema's version is the number of these that have run. */
export const MIGRATIONS: readonly Migration[] = [
  createTables,
  countDownloads,
  servePages,
  searchReadmes,
  listFullReleases,
  keepLog,
  keepDeprecations,
];

/**
 * Brings the schema up to date. Kysely's own migrator takes neither a lock nor a transaction on
 * SQLite, so two processes could both run a step, and a crash could leave half of one.
 * `lock` serialises processes where a transaction alone does not.
 */
export async function migrate(
  db: Database,
  lock?: (tx: Database) => Promise<unknown>,
): Promise<void> {
  await db.transaction().execute(async (tx) => {
    await lock?.(tx);
    await upgradeSchema(tx, MIGRATIONS);
  });
}

/** A new log gets its first leaves last, since reading an index entry needs the newest schema. */
export async function upgradeSchema(tx: Database, steps: readonly Migration[]): Promise<void> {
  const ran = await runMigrations(tx, steps);
  if (ran.includes(keepLog)) await logUnlogged(tx);
}

/** Runs those that have not run yet, and returns them. */
export async function runMigrations(
  tx: Database,
  steps: readonly Migration[],
): Promise<Migration[]> {
  await tx.schema
    .createTable("schema_migrations")
    .ifNotExists()
    .addColumn("version", "integer", (column) => column.primaryKey())
    .execute();
  const current = await schemaVersion(tx);
  if (current > steps.length) throw newerData(current);
  for (const [index, step] of [...steps.entries()].slice(current)) {
    await step(tx);
    await tx
      .insertInto("schema_migrations")
      .values({ version: index + 1 })
      .execute();
  }
  return steps.slice(current);
}

export async function schemaVersion(db: Database): Promise<number> {
  const applied = await db.selectFrom("schema_migrations").select("version").execute();
  return Math.max(0, ...applied.map(({ version }) => version));
}

export function newerData(version: number): CogError {
  return new CogError("newer-data", "the registry's data was written by a newer cog", {
    causes: [`its schema is version ${version}; this cog knows up to ${MIGRATIONS.length}`],
    hint: "upgrade cog",
  });
}

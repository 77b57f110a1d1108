// Every table as plain rows, and back.

import { PostgresAdapter, sql } from "kysely";
import type { Dump, Row } from "../maintenance.ts";
import {
  type Migration,
  MIGRATIONS,
  newerData,
  runMigrations,
  schemaVersion,
  upgradeSchema,
} from "./migrate.ts";
import type { Database, Tables } from "./tables.ts";

/** About the database and the processes on it, not about the registry. */
const NOT_DUMPED = ["schema_migrations", "blob_claims"] as const;
type Dumped = Exclude<keyof Tables, (typeof NOT_DUMPED)[number]>;

/** Each table's primary key. A table comes after those that it refers to. */
export const TABLE_KEYS: { readonly [Name in Dumped]: readonly (keyof Tables[Name])[] } = {
  users: ["name_key"],
  tokens: ["hash"],
  history_entries: ["subject", "seq"],
  cogs: ["name_key"],
  cog_owners: ["cog_key", "user_key"],
  key_resets: ["user_key"],
  identities: ["user_key", "identity"],
  releases: ["cog_key", "version_key"],
  release_details: ["cog_key", "version_key"],
  release_apis: ["cog_key", "version_key"],
  release_docs: ["cog_key", "version_key"],
  dependents: ["dependency_key", "cog_key"],
  advisories: ["id_key"],
  search_terms: ["term", "cog_key", "weight"],
  takedowns: ["cog_key", "version_key"],
  audit_log: ["id"],
  upstream_replies: ["key"],
  upstream_blobs: ["checksum"],
  ipfs_pins: ["archive"],
  downloads: ["checksum"],
  log_heads: ["source"],
  log_leaves: ["position"],
  log_tiles: ["log", "level", "position"],
};

const PAGE_ROWS = 100;

export async function dumpOf(tx: Database): Promise<Dump> {
  const tables = Object.entries(TABLE_KEYS).map(([name, key]) => ({
    name,
    rows: rowsOf(tx, name, key),
  }));
  return { schema: await schemaVersion(tx), tables };
}

async function* rowsOf(tx: Database, table: string, key: readonly string[]): AsyncIterable<Row> {
  const columns = sql.join(key.map((column) => sql.id(column)));
  let after = sql``;
  for (;;) {
    const { rows } = await sql<Row>`
      select * from ${sql.id(table)} ${after} order by ${columns} limit ${PAGE_ROWS}`.execute(tx);
    yield* rows;
    const last = rows[PAGE_ROWS - 1];
    if (last === undefined) return;
    after = sql`where (${columns}) > (${sql.join(key.map((column) => last[column]))})`;
  }
}

/** A new registry has a log already, which does not count. */
export async function isEmpty(db: Database): Promise<boolean> {
  for (const table of Object.keys(TABLE_KEYS).filter((name) => !name.startsWith("log_"))) {
    const { rows } = await sql`select 1 from ${sql.id(table)} limit 1`.execute(db);
    if (rows.length > 0) return false;
  }
  return true;
}

/** Rebuilds the schema as the dump knew it, so that its rows go through the later migrations. */
export function loadDump(
  db: Database,
  dump: Dump,
  migrations: readonly Migration[] = MIGRATIONS,
): Promise<boolean> {
  if (dump.schema > migrations.length) throw newerData(dump.schema);
  const present = [...Object.keys(TABLE_KEYS), ...NOT_DUMPED].reverse();
  return db.transaction().execute(async (tx) => {
    // Nobody may write between the check and the drop. On SQLite the transaction ensures that.
    if (tx.getExecutor().adapter instanceof PostgresAdapter)
      await sql`lock table ${sql.join(present.map((table) => sql.id(table)))}`.execute(tx);
    if (!(await isEmpty(tx))) return false;
    for (const table of present) await tx.schema.dropTable(table).execute();
    await runMigrations(tx, migrations.slice(0, dump.schema));
    for (const { name, rows } of dump.tables) await insertAll(tx, name, rows);
    await upgradeSchema(tx, migrations);
    return true;
  });
}

async function insertAll(tx: Database, table: string, rows: AsyncIterable<Row>): Promise<void> {
  const into = tx.withTables<Record<string, Row>>().insertInto(table);
  // The migration that made the table may have put rows in it.
  await sql`delete from ${sql.id(table)}`.execute(tx);
  const page: Row[] = [];
  for await (const row of rows) {
    if (page.push(row) === PAGE_ROWS) await into.values(page.splice(0)).execute();
  }
  if (page.length > 0) await into.values(page).execute();
}

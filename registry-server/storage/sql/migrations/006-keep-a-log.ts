import { OWN_LOG } from "../../log.ts";
import type { Database } from "../tables.ts";

/** The log is left empty here: `upgradeSchema` fills it after the last migration. */
export async function keepLog(db: Database): Promise<void> {
  const { schema } = db;
  const statements = [
    schema
      .createTable("log_heads")
      .addColumn("source", "text", (column) => column.notNull().primaryKey())
      .addColumn("size", "integer", (column) => column.notNull())
      .addColumn("keys", "text", (column) => column.notNull())
      .addColumn("secret", "text"),
    schema
      .createTable("log_leaves")
      .addColumn("position", "integer", (column) => column.notNull().primaryKey())
      .addColumn("subject", "text", (column) => column.notNull())
      .addColumn("leaf", "text", (column) => column.notNull()),
    schema.createIndex("log_leaves_by_subject").on("log_leaves").columns(["subject", "position"]),
    schema
      .createTable("log_tiles")
      .addColumn("log", "text", (column) => column.notNull())
      .addColumn("level", "integer", (column) => column.notNull())
      .addColumn("position", "integer", (column) => column.notNull())
      .addColumn("bytes", "bytea", (column) => column.notNull())
      .addPrimaryKeyConstraint("log_tiles_key", ["log", "level", "position"]),
  ];
  for (const statement of statements) await statement.execute();
  await db.insertInto("log_heads").values({ source: OWN_LOG, size: 0, keys: "" }).execute();
}

import type { Database } from "../tables.ts";

export async function createDistributionTables(schema: Database["schema"]): Promise<void> {
  await schema
    .createTable("upstream_replies")
    .addColumn("key", "text", (column) => column.notNull().primaryKey())
    .addColumn("body", "text")
    .addColumn("etag", "text")
    .addColumn("checked_at", "text", (column) => column.notNull())
    .execute();
  await schema
    .createTable("upstream_blobs")
    .addColumn("checksum", "text", (column) => column.notNull().primaryKey())
    .addColumn("size", "integer", (column) => column.notNull())
    .addColumn("claimed_at", "text", (column) => column.notNull().defaultTo(""))
    .addColumn("is_stored", "integer", (column) => column.notNull())
    .execute();
  await schema
    .createTable("ipfs_pins")
    .addColumn("archive", "text", (column) => column.notNull().primaryKey())
    .addColumn("cid", "text", (column) => column.notNull())
    .execute();
}

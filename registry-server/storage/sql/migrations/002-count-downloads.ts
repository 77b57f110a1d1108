import type { Database } from "../tables.ts";

export async function countDownloads({ schema }: Database): Promise<void> {
  await schema
    .createTable("downloads")
    .addColumn("checksum", "text", (column) => column.notNull().primaryKey())
    .addColumn("total", "integer", (column) => column.notNull())
    .execute();
}

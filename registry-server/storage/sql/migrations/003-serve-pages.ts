import { listDependencies } from "../listings.ts";
import type { Database } from "../tables.ts";

export async function servePages(db: Database): Promise<void> {
  const { schema } = db;
  const release = ["cog_key", "version_key"] as const;
  const statements = [
    schema
      .createTable("release_docs")
      .addColumn("cog_key", "text", (column) => column.notNull())
      .addColumn("version_key", "text", (column) => column.notNull())
      .addColumn("html_start", "text")
      .addColumn("html_bytes", "integer", (column) => column.notNull())
      .addColumn("readme_path", "text")
      .addColumn("readme", "bytea")
      .addPrimaryKeyConstraint("release_docs_key", [...release])
      .addForeignKeyConstraint("release_docs_release", [...release], "releases", [...release]),
    schema
      .createTable("dependents")
      .addColumn("dependency_key", "text", (column) => column.notNull())
      .addColumn("cog_key", "text", (column) => column.notNull())
      .addPrimaryKeyConstraint("dependents_key", ["dependency_key", "cog_key"]),
    schema.createIndex("dependents_by_cog").on("dependents").column("cog_key"),
    schema.createIndex("releases_by_time").on("releases").column("published_at"),
    schema
      .createIndex("releases_by_publisher")
      .on("releases")
      .columns(["publisher_key", "published_at"]),
    schema.createIndex("tokens_by_id").on("tokens").column("id"),
  ];
  for (const statement of statements) await statement.execute();
  for (const cog of await db.selectFrom("cogs").select(["name_key", "listed_version"]).execute())
    await listDependencies(db, cog.name_key, cog.listed_version ?? undefined);
}

import type { ColumnDefinitionBuilder } from "kysely";
import type { Database } from "../tables.ts";
import { createDistributionTables } from "./distribution-tables.ts";

type Constraint = (column: ColumnDefinitionBuilder) => ColumnDefinitionBuilder;

const required: Constraint = (column) => column.notNull();
const flag: Constraint = (column) => column.notNull().defaultTo(0);
const key: Constraint = (column) => column.notNull().primaryKey();
const user: Constraint = (column) => column.notNull().references("users.name_key");
const RELEASE_KEY = ["cog_key", "version_key"] as const;

export async function createTables({ schema }: Database): Promise<void> {
  const statements = [
    schema
      .createTable("users")
      .addColumn("name_key", "text", key)
      .addColumn("name", "text", required)
      .addColumn("is_admin", "integer", flag)
      .addColumn("disabled", "integer", flag)
      .addColumn("created_at", "text", required),
    schema
      .createTable("tokens")
      .addColumn("hash", "text", key)
      .addColumn("user_key", "text", user)
      .addColumn("id", "text", required)
      .addColumn("info", "text", required)
      .addColumn("may_enrol", "integer", required)
      .addColumn("created_at", "text", required),
    schema
      .createTable("history_entries")
      .addColumn("subject", "text", required)
      .addColumn("seq", "integer", required)
      .addColumn("entry", "text", required)
      .addPrimaryKeyConstraint("history_entries_key", ["subject", "seq"]),
    schema
      .createTable("cogs")
      .addColumn("name_key", "text", key)
      .addColumn("reversed_key", "text", required)
      .addColumn("name", "text", required)
      .addColumn("revision", "integer", required)
      .addColumn("listed_version", "text"),
    schema.createIndex("cogs_by_ending").on("cogs").column("reversed_key"),
    schema
      .createTable("cog_owners")
      .addColumn("cog_key", "text", required)
      .addColumn("user_key", "text", user)
      .addColumn("is_current", "integer", required)
      .addPrimaryKeyConstraint("cog_owners_key", ["cog_key", "user_key"]),
    schema.createIndex("cog_owners_by_user").on("cog_owners").column("user_key"),
    schema
      .createTable("key_resets")
      .addColumn("user_key", "text", (column) => key(user(column)))
      .addColumn("token_hash", "text", required),
    schema
      .createTable("identities")
      .addColumn("user_key", "text", user)
      .addColumn("identity", "text", required)
      .addPrimaryKeyConstraint("identities_key", ["user_key", "identity"]),
    schema
      .createTable("releases")
      .addColumn("cog_key", "text", (column) => column.notNull().references("cogs.name_key"))
      .addColumn("version_key", "text", required)
      .addColumn("checksum", "text", required)
      .addColumn("size", "integer", required)
      .addColumn("facts", "text", required)
      .addColumn("publisher_key", "text", user)
      .addColumn("published_at", "text", required)
      .addColumn("yanked", "integer", required)
      .addColumn("yank_reason", "text")
      .addPrimaryKeyConstraint("releases_key", [...RELEASE_KEY]),
    schema.createIndex("releases_by_checksum").on("releases").column("checksum"),
    schema
      .createTable("release_details")
      .addColumn("cog_key", "text", required)
      .addColumn("version_key", "text", required)
      .addColumn("description", "text")
      .addColumn("keywords", "text", required)
      .addColumn("license", "text")
      .addColumn("repository", "text")
      .addColumn("homepage", "text")
      .addPrimaryKeyConstraint("release_details_key", [...RELEASE_KEY])
      .addForeignKeyConstraint("release_details_release", [...RELEASE_KEY], "releases", [
        ...RELEASE_KEY,
      ]),
    schema
      .createTable("advisories")
      .addColumn("id_key", "text", key)
      .addColumn("document", "text", required)
      .addColumn("revision", "integer", required)
      .addColumn("author_key", "text")
      .addColumn("size", "integer", flag)
      .addColumn("by_operator", "integer", required),
    schema
      .createTable("release_apis")
      .addColumn("cog_key", "text", required)
      .addColumn("version_key", "text", required)
      .addColumn("api", "bytea", required)
      .addPrimaryKeyConstraint("release_apis_key", [...RELEASE_KEY])
      .addForeignKeyConstraint("release_apis_release", [...RELEASE_KEY], "releases", [
        ...RELEASE_KEY,
      ]),
    schema
      .createTable("search_terms")
      .addColumn("term", "text", required)
      .addColumn("cog_key", "text", required)
      .addColumn("weight", "integer", required)
      // With the weight in the key, a search reads this index alone.
      .addPrimaryKeyConstraint("search_terms_key", ["term", "cog_key", "weight"]),
    schema.createIndex("search_terms_by_cog").on("search_terms").column("cog_key"),
    schema.createIndex("tokens_by_user").on("tokens").column("user_key"),
    schema
      .createTable("takedowns")
      .addColumn("cog_key", "text", required)
      .addColumn("version_key", "text", required)
      .addColumn("checksum", "text", required)
      .addColumn("reason", "text", required)
      .addPrimaryKeyConstraint("takedowns_key", [...RELEASE_KEY]),
    schema
      .createTable("blob_claims")
      .addColumn("checksum", "text", key)
      .addColumn("is_removal", "integer", required)
      .addColumn("expires_at", "text", required),
    schema
      .createTable("audit_log")
      .addColumn("id", "text", key)
      .addColumn("at", "text", required)
      .addColumn("actor", "text")
      .addColumn("action", "text", required)
      .addColumn("subject", "text", required)
      .addColumn("detail", "text", required),
  ];
  for (const statement of statements) await statement.execute();
  await createDistributionTables(schema);
}

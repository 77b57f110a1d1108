import {
  type ColumnDefinitionNode,
  DataTypeNode,
  Kysely,
  PostgresDialect,
  PostgresQueryCompiler,
  type QueryCompiler,
  sql,
} from "kysely";
import { CogError } from "../../../lib/base/errors/index.ts";
import { migrate } from "./migrate.ts";
import { connectionPool } from "./postgres-pool.ts";
import type { Database, Tables } from "./tables.ts";

/** "cog" in ASCII. */
const MIGRATION_LOCK = 0x63_6f_67;

/** SQLite's types: text in byte order whatever the database's locale, and 64-bit integers. */
const COLUMN_TYPES = new Map([
  ["text", sql`text collate "C"`],
  ["integer", sql`bigint`],
]);

class PortableCompiler extends PostgresQueryCompiler {
  protected override visitColumnDefinition(node: ColumnDefinitionNode): void {
    const type = DataTypeNode.is(node.dataType) && COLUMN_TYPES.get(node.dataType.dataType);
    super.visitColumnDefinition(type ? { ...node, dataType: type.toOperationNode() } : node);
  }
}

class PortableDialect extends PostgresDialect {
  override createQueryCompiler(): QueryCompiler {
    return new PortableCompiler();
  }
}

export async function openPostgres(url: string): Promise<Database> {
  const db = new Kysely<Tables>({ dialect: new PortableDialect({ pool: connectionPool(url) }) });
  try {
    await checkEncoding(db);
    await migrate(db, (tx) => sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`.execute(tx));
    return db;
  } catch (error) {
    await db.destroy();
    throw error;
  }
}

async function checkEncoding(db: Database): Promise<void> {
  const { rows } = await sql<{ server_encoding: string }>`show server_encoding`.execute(db);
  const encoding = rows[0]?.server_encoding;
  if (encoding === "UTF8") return;
  throw new CogError("invalid-storage", `the database's encoding is ${encoding}, not UTF8`, {
    hint: "create one with `createdb --encoding UTF8 --template template0`",
  });
}

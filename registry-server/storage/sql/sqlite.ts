import { setTimeout as sleep } from "node:timers/promises";
import type Sqlite from "better-sqlite3";
import { CompiledQuery, type Driver, Kysely, SqliteDialect } from "kysely";
import { CogError, messageOf, systemCode } from "../../../lib/errors/index.ts";
import { excerpt } from "../../../lib/text/index.ts";
import { migrate } from "./migrate.ts";
import type { Database, Tables } from "./tables.ts";

const BUSY_TIMEOUT_MS = 10_000;
const RETRY_MS = 20;

/** A plain `BEGIN` that later writes fails at once, without waiting, if another process wrote. */
class ImmediateSqliteDialect extends SqliteDialect {
  readonly #database: Sqlite.Database;

  constructor(database: Sqlite.Database) {
    super({ database });
    this.#database = database;
  }

  override createDriver(): Driver {
    const driver = super.createDriver();
    driver.beginTransaction = async (connection, { accessMode }) => {
      const begin = accessMode === "read only" ? "begin" : "begin immediate";
      await connection.executeQuery(CompiledQuery.raw(begin));
    };
    // On a full disk SQLite has rolled back already, and a second try would hide that cause.
    driver.rollbackTransaction = async (connection) => {
      if (this.#database.inTransaction)
        await connection.executeQuery(CompiledQuery.raw("rollback"));
    };
    return driver;
  }
}

export async function openSqlite(path: string): Promise<Database> {
  const Connection = await loadDriver();
  const database = new Connection(path, { timeout: BUSY_TIMEOUT_MS });
  try {
    await switchToWal(database);
    database.pragma("synchronous = FULL");
    database.pragma("foreign_keys = ON");
    const db = new Kysely<Tables>({ dialect: new ImmediateSqliteDialect(database) });
    await migrate(db);
    return db;
  } catch (error) {
    database.close();
    throw error;
  }
}

async function loadDriver(): Promise<typeof Sqlite> {
  try {
    const { default: Connection } = await import("better-sqlite3");
    // The native part, which may not have been built, loads with the first connection.
    new Connection(":memory:").close();
    return Connection;
  } catch (error) {
    throw new CogError("missing-sqlite", "a registry needs the package `better-sqlite3`", {
      causes: [excerpt(messageOf(error), 200)],
      hint: "install cog again with `--include=optional`; without a prebuilt binary that takes a C++ compiler",
    });
  }
}

/** SQLite skips the busy timeout when two processes make this switch at once. */
async function switchToWal(database: Sqlite.Database): Promise<void> {
  const deadline = Date.now() + BUSY_TIMEOUT_MS;
  for (;;) {
    try {
      database.pragma("journal_mode = WAL");
      return;
    } catch (error) {
      if (!systemCode(error)?.startsWith("SQLITE_BUSY") || Date.now() > deadline) throw error;
      await sleep(RETRY_MS);
    }
  }
}

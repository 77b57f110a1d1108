import { setTimeout as sleep } from "node:timers/promises";
import { CompiledQuery, type Driver, Kysely, SqliteDialect } from "kysely";
import { systemCode } from "../../../lib/base/errors/index.ts";
import { migrate } from "./migrate.ts";
import { type Connection, connect } from "./sqlite-driver.ts";
import type { Database, Tables } from "./tables.ts";

const BUSY_TIMEOUT_MS = 10_000;
const RETRY_MS = 5;

/** A plain `BEGIN` that later writes fails at once, without waiting, if another process wrote. */
class ImmediateSqliteDialect extends SqliteDialect {
  readonly #database: Connection;

  constructor(database: Connection) {
    super({ database });
    this.#database = database;
  }

  override createDriver(): Driver {
    const driver = super.createDriver();
    driver.beginTransaction = async (connection, { accessMode }) => {
      if (accessMode === "read only") await connection.executeQuery(CompiledQuery.raw("begin"));
      else await execWhenUnlocked(this.#database, "begin immediate");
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
  const database = await connect(path, BUSY_TIMEOUT_MS);
  try {
    await execWhenUnlocked(database, "pragma journal_mode = WAL");
    database.exec("pragma synchronous = FULL");
    database.exec("pragma foreign_keys = ON");
    const db = new Kysely<Tables>({ dialect: new ImmediateSqliteDialect(database) });
    await migrate(db);
    return db;
  } catch (error) {
    database.close();
    throw error;
  }
}

/**
 * Waits for a lock without SQLite's busy timeout. That blocks the thread, and so the lock's holder if
 * it is in this process, and SQLite skips it when two processes switch to WAL at once.
 */
async function execWhenUnlocked(database: Connection, statement: string): Promise<void> {
  const deadline = Date.now() + BUSY_TIMEOUT_MS;
  for (;;) {
    try {
      database.exec("pragma busy_timeout = 0");
      database.exec(statement);
      return;
    } catch (error) {
      if (!systemCode(error)?.startsWith("SQLITE_BUSY") || Date.now() > deadline) throw error;
    } finally {
      database.exec(`pragma busy_timeout = ${BUSY_TIMEOUT_MS}`);
    }
    await sleep(RETRY_MS);
  }
}

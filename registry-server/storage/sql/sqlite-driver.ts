// `better-sqlite3` where it loads, and otherwise the SQLite that newer Nodes have built in.

import type { SqliteDatabase, SqliteStatement } from "kysely";
import { CogError, messageOf } from "../../../lib/base/errors/index.ts";
import { excerpt } from "../../../lib/base/text/index.ts";

export interface Connection extends SqliteDatabase {
  readonly inTransaction: boolean;
  exec(sql: string): unknown;
}

/** The part of `node:sqlite` that we use, which Node 20's types lack. */
interface BuiltIn {
  readonly DatabaseSync: new (path: string, options: { timeout: number }) => BuiltInDatabase;
  readonly StatementSync: { readonly prototype: object };
}

interface BuiltInDatabase {
  readonly isOpen: boolean;
  readonly isTransaction: boolean;
  close(): void;
  exec(sql: string): void;
  prepare(sql: string): {
    columns(): unknown[];
    all(...values: unknown[]): unknown[];
    iterate(...values: unknown[]): IterableIterator<unknown>;
    run(...values: unknown[]): ReturnType<SqliteStatement["run"]>;
  };
}

/** The failures that callers tell apart, by SQLite's primary result code. */
const CODES: Readonly<Record<number, string>> = {
  5: "SQLITE_BUSY",
  10: "SQLITE_IOERR",
  13: "SQLITE_FULL",
};

export async function connect(path: string, timeout: number): Promise<Connection> {
  let Driver;
  try {
    Driver = (await import("better-sqlite3")).default;
    // The native part, which may be missing or made for another Node, loads with the first connection.
    new Driver(":memory:").close();
  } catch (error) {
    const builtIn = loadBuiltIn();
    if (builtIn) return adapted(withCodes(() => new builtIn.DatabaseSync(path, { timeout })));
    throw new CogError(
      "missing-sqlite",
      "a registry needs Node 22.16 or later, or `better-sqlite3`",
      {
        causes: [excerpt(messageOf(error), 200)],
        hint: "use a newer Node, or install cog again with `--include=optional` and its install scripts allowed; without a prebuilt binary that takes a C++ compiler",
      },
    );
  }
  return new Driver(path, { timeout });
}

function loadBuiltIn(): BuiltIn | undefined {
  // Loading it warns that it is experimental, in a line that would break the server's JSON log.
  const emitWarning: unknown = Reflect.get(process, "emitWarning");
  process.emitWarning = () => {};
  try {
    const builtIn = process.getBuiltinModule("node:sqlite") as BuiltIn | undefined;
    // `columns` came with `timeout` and `isTransaction`, in 22.16.
    return builtIn && "columns" in builtIn.StatementSync.prototype ? builtIn : undefined;
  } finally {
    Reflect.set(process, "emitWarning", emitWarning);
  }
}

function adapted(database: BuiltInDatabase): Connection {
  return {
    get inTransaction() {
      return database.isTransaction;
    },
    close() {
      if (database.isOpen) database.close();
    },
    exec: (sql) => withCodes(() => database.exec(sql)),
    prepare(sql) {
      const statement = withCodes(() => database.prepare(sql));
      return {
        reader: statement.columns().length > 0,
        all: (values) => withCodes(() => statement.all(...values)),
        iterate: (values) => statement.iterate(...values),
        run: (values) => withCodes(() => statement.run(...values)),
      };
    },
  };
}

/** Node gives every failure one code, and SQLite's own as a number. */
function withCodes<T>(step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (error instanceof Error && "errcode" in error && typeof error.errcode === "number")
      Object.assign(error, { code: CODES[error.errcode & 0xff] ?? "SQLITE_ERROR" });
    throw error;
  }
}

import type { PostgresPool, PostgresPoolClient } from "kysely";
import pg from "pg";
import { CogError } from "../../../lib/base/errors/index.ts";
import { causeOf, type Outage, storageFull, unavailable } from "../outage.ts";
import { storable } from "./writes.ts";

const CONNECTIONS = 10;
/** Includes the wait for a free connection. */
const CONNECT_TIMEOUT_MS = 15_000;
const STATEMENT_TIMEOUT_MS = 30_000;
/** For a server that has gone silent, and so cannot time the statement out itself. */
const REPLY_TIMEOUT_MS = STATEMENT_TIMEOUT_MS + 5000;
/** Frees the row locks of a replica that froze or was cut off. */
const IDLE_TRANSACTION_MS = 20_000;

const DISK_FULL = "53100";
/** SQLSTATEs that are not the statement's fault: connection, read-only, deadlock, resources, shutdown. */
const TRANSIENT = /^(08|25006|25P03|40|53|55P03|57|58)/;

/** A pool whose failures are outages. It connects afresh after each, so it recovers by itself. */
export function connectionPool(url: string): PostgresPool {
  checkUrl(url);
  const types = new pg.TypeOverrides();
  for (const wide of [pg.types.builtins.INT8, pg.types.builtins.NUMERIC])
    types.setTypeParser(wide, Number);
  const pool = new pg.Pool({
    connectionString: url,
    types,
    max: CONNECTIONS,
    keepAlive: true,
    fallback_application_name: "cog",
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    statement_timeout: STATEMENT_TIMEOUT_MS,
    query_timeout: REPLY_TIMEOUT_MS,
    idle_in_transaction_session_timeout: IDLE_TRANSACTION_MS,
  });
  // An unhandled `error` ends the process. The pool drops a broken client, and its query rejects.
  const ignore = (): void => {};
  pool.on("error", ignore).on("connect", (client) => client.on("error", ignore));
  return {
    async connect() {
      try {
        return wrapClient(await pool.connect());
      } catch (error) {
        throw unavailable("database", causeOf(error));
      }
    },
    end: () => pool.end(),
  };
}

function wrapClient(client: pg.PoolClient): PostgresPoolClient {
  let outage: Outage | undefined;
  const query = async (text: string, values: readonly unknown[]): Promise<pg.QueryResult> => {
    // Closing the connection rolls back, with no second wait for a silent server.
    if (outage) throw outage;
    try {
      return await client.query(text, values.map(withoutNul));
    } catch (error) {
      outage = outageOf(error);
      throw outage ?? error;
    }
  };
  // Kysely's other overload is for cursors, which nothing here opens.
  return {
    query: query as unknown as PostgresPoolClient["query"],
    release: () => client.release(outage !== undefined),
  };
}

/** PostgreSQL refuses NUL even in a value that is only looked up. */
function withoutNul(value: unknown): unknown {
  return typeof value === "string" ? storable(value) : value;
}

function outageOf(error: unknown): Outage | undefined {
  if (error instanceof pg.DatabaseError) {
    if (error.code === DISK_FULL) return storageFull(error.message);
    if (!TRANSIENT.test(error.code ?? "")) return undefined;
  }
  return unavailable("database", causeOf(error));
}

/** A bare `/`, `?` or `#` in a password would turn part of it into a host or name that errors quote. */
function checkUrl(text: string): void {
  const url = /^postgres(ql)?:\/\//.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (url && !/[@#]/.test(url.pathname + url.search + url.hash)) return;
  throw new CogError("invalid-storage", "`--database` is not a PostgreSQL URL", {
    hint: "write postgres://USER:PASSWORD@HOST:PORT/NAME, and percent-encode any of `/?#@%` in the password",
  });
}

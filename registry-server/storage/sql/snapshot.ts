import type { Database } from "./tables.ts";

/** Reads the database as it was at one moment, whatever is written meanwhile. */
export function inSnapshot<T>(db: Database, read: (tx: Database) => Promise<T>): Promise<T> {
  return db
    .transaction()
    .setIsolationLevel("repeatable read")
    .setAccessMode("read only")
    .execute(read);
}

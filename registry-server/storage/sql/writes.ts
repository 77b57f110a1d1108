import { randomUUID } from "node:crypto";
import type { Insertable } from "kysely";
import { nameKey } from "../../../lib/formats/names.ts";
import type { Database, Tables } from "./tables.ts";

export function now(): string {
  return new Date().toISOString();
}

/** `false` if a unique index already holds the row's key. An error would end the transaction. */
export async function insertNew<Table extends keyof Tables>(
  tx: Database,
  table: Table,
  row: Insertable<Tables[Table]>,
): Promise<boolean> {
  const { numInsertedOrUpdatedRows } = await tx
    .insertInto(table)
    .values(row)
    .onConflict((conflict) => conflict.doNothing())
    .executeTakeFirstOrThrow();
  return numInsertedOrUpdatedRows === 1n;
}

export async function audit(
  tx: Database,
  event: Omit<Tables["audit_log"], "id" | "at">,
): Promise<void> {
  await tx
    .insertInto("audit_log")
    .values({ id: randomUUID(), at: now(), ...event })
    .execute();
}

/** Users' text may hold NUL; PostgreSQL's may not. */
export function storable(text: string | undefined): string | null {
  return text?.replaceAll("\0", "\uFFFD") ?? null;
}

/** Locks the account until the commit, for transactions that change its keys or rely on them. */
export async function lockAccount(tx: Database, user: string): Promise<void> {
  await tx
    .updateTable("users")
    .set((eb) => ({ name: eb.ref("name") }))
    .where("name_key", "=", nameKey(user))
    .execute();
}

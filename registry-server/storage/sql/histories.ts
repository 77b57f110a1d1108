import type { HistoryEntry } from "../../../lib/formats/history/index.ts";
import type { Database } from "./tables.ts";
import { audit, insertNew } from "./writes.ts";

export async function readHistory(db: Database, subject: string): Promise<HistoryEntry[]> {
  const rows = await db
    .selectFrom("history_entries")
    .select("entry")
    .where("subject", "=", subject)
    .orderBy("seq")
    .execute();
  return rows.map(({ entry }) => JSON.parse(entry) as HistoryEntry);
}

export async function isLongerThan(
  db: Database,
  subject: string,
  length: number,
): Promise<boolean> {
  const next = await db
    .selectFrom("history_entries")
    .select("seq")
    .where("subject", "=", subject)
    .where("seq", "=", length)
    .executeTakeFirst();
  return next !== undefined;
}

export async function insertEntry(
  tx: Database,
  subject: string,
  entry: HistoryEntry,
  actor: string,
): Promise<boolean> {
  const row = { subject, seq: entry.seq, entry: JSON.stringify(entry) };
  if (!(await insertNew(tx, "history_entries", row))) return false;
  const detail = [entry.owner, ...entry.keys].join(" ");
  await audit(tx, { actor, action: entry.action, subject, detail });
  return true;
}

// Appending to the log. It is the last step of a transaction: the log's lock is taken after every other,
// and held until the commit, so positions have no gap on any number of replicas.

import {
  formatLeaf,
  indexSubject,
  leafHash,
  parseLeaf,
  type Subject,
  WITHDRAWN,
} from "../../../lib/formats/log/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import type { Digest } from "../../../lib/formats/signing/index.ts";
import { OWN_LOG, type StoredLeaf } from "../log.ts";
import { allCogKeys } from "./cogs.ts";
import { appendHashes } from "./log-tiles.ts";
import { inChunks } from "./lookups.ts";
import { mirroredNames } from "./mirrored-advisories.ts";
import { servedDigests } from "./served.ts";
import type { Database } from "./tables.ts";
import { now } from "./writes.ts";

export function logCogs(
  tx: Database,
  names: readonly string[],
  change: string,
): Promise<Subject[]> {
  return logChanges(
    tx,
    names.map((name) => indexSubject(nameKey(name))),
    change,
  );
}

/** Appends a leaf for each subject that is no longer served as its last leaf says, and returns those. */
export async function logChanges(
  tx: Database,
  subjects: readonly Subject[],
  change: string,
): Promise<Subject[]> {
  const logged: Subject[] = [];
  for (const some of inChunks(subjects)) {
    const size = await lockLog(tx);
    const time = now();
    const rows = (await changedSubjects(tx, some, size)).map(([subject, digest], offset) => ({
      position: size + offset,
      subject,
      leaf: formatLeaf({ subject, digest, time, change }),
    }));
    if (rows.length === 0) continue;
    await tx.insertInto("log_leaves").values(rows).execute();
    const hashes = Buffer.concat(rows.map(({ leaf }) => leafHash(Buffer.from(leaf))));
    await appendHashes(tx, OWN_LOG, size, hashes);
    await tx
      .updateTable("log_heads")
      .set({ size: size + rows.length })
      .where("source", "=", OWN_LOG)
      .execute();
    logged.push(...rows.map(({ subject }) => subject));
  }
  return logged;
}

/** Appends a leaf for whatever was changed without one, and returns those subjects. */
export async function logUnlogged(tx: Database): Promise<Subject[]> {
  return logChanges(tx, await allSubjects(tx), "found");
}

export async function allSubjects(db: Database): Promise<Subject[]> {
  const names = [...(await allCogKeys(db)), ...(await mirroredNames(db))];
  const logged = await db.selectFrom("log_leaves").select("subject").distinct().execute();
  const subjects = names.map((name) => indexSubject(nameKey(name)));
  return [
    ...new Set<Subject>(["advisories", ...subjects, ...logged.map(({ subject }) => subject)]),
  ];
}

/** Each subject that is not served as its last leaf says, with the digest of what is served. */
export async function changedSubjects(
  db: Database,
  subjects: readonly Subject[],
  size: number,
): Promise<[Subject, Digest][]> {
  const last = await lastLeaves(db, subjects, size);
  return [...(await servedDigests(db, subjects))].filter(
    ([subject, digest]) =>
      digest !== (parseLeaf(last.get(subject)?.text ?? "")?.digest ?? WITHDRAWN),
  );
}

export async function lastLeaves(
  db: Database,
  subjects: readonly Subject[],
  size: number,
): Promise<Map<Subject, StoredLeaf>> {
  const last = new Map<Subject, StoredLeaf>();
  for (const some of inChunks(subjects)) {
    const positions = db
      .selectFrom("log_leaves")
      .select((eb) => eb.fn.max("position").as("last"))
      .where("subject", "in", some)
      .where("position", "<", size)
      .groupBy("subject");
    const rows = await db
      .selectFrom("log_leaves")
      .selectAll()
      .where("position", "in", positions)
      .execute();
    for (const { subject, position, leaf } of rows) last.set(subject, { position, text: leaf });
  }
  return last;
}

/** Locks the log until the commit, and returns its size. */
async function lockLog(tx: Database): Promise<number> {
  const { size } = await tx
    .updateTable("log_heads")
    .set((eb) => ({ size: eb.ref("size") }))
    .where("source", "=", OWN_LOG)
    .returning("size")
    .executeTakeFirstOrThrow();
  return size;
}

import type { Selectable } from "kysely";
import {
  formatBundle,
  leafHash,
  logId,
  type LogKeys,
  parseBundle,
  type Subject,
  TILE_WIDTH,
} from "../../../lib/formats/log/index.ts";
import { type LogHead, OWN_LOG, type TransparencyLog } from "../log.ts";
import { allSubjects, changedSubjects, lastLeaves, logChanges, logUnlogged } from "./log-append.ts";
import { appendHashes, readTile, writeTile } from "./log-tiles.ts";
import { inChunks } from "./lookups.ts";
import { inSnapshot } from "./snapshot.ts";
import type { Database, Tables } from "./tables.ts";
import { audit, insertNew } from "./writes.ts";

/** The level of `log_tiles` that holds an upstream's leaves, which are never searched. */
const BUNDLES = -1;

export function sqlLog(db: Database): TransparencyLog {
  const heads = db.selectFrom("log_heads").selectAll();
  // Compiled once, since every read of an index entry runs it.
  const ownHead = heads.where("source", "=", OWN_LOG).compile();
  const head = async (): Promise<LogHead> => {
    const [row] = (await db.executeQuery(ownHead)).rows;
    if (row === undefined) throw new Error("the database lacks the log's head");
    return headOf(row);
  };
  return {
    head,
    setKeys: (before, keys, secret) =>
      db.transaction().execute((tx) => setKeys(tx, before, keys, secret)),
    tile: (log, level, index) => readTile(db, log, level, index),
    bundle: (log, index) => readBundle(db, log, index),
    lastLeaves: (subjects, size) => lastLeaves(db, subjects, size),
    unlogged: () => inSnapshot(db, unlogged),
    logUnlogged: () => db.transaction().execute(logUnlogged),
    async updateAdvisories() {
      // Most reads find no change, and should not wait for the right to write.
      if ((await changedSubjects(db, ["advisories"], (await head()).size)).length > 0)
        await db.transaction().execute((tx) => logChanges(tx, ["advisories"], "mirror"));
    },
    async upstreamHead(url) {
      const row = await heads.where("source", "=", url).executeTakeFirst();
      return row && headOf(row);
    },
    extendUpstream: (...args) => db.transaction().execute((tx) => extendUpstream(tx, ...args)),
    upstreamHeads: async () => (await heads.where("source", "!=", OWN_LOG).execute()).map(headOf),
  };
}

function headOf({ size, keys, secret }: Selectable<Tables["log_heads"]>): LogHead {
  return {
    size,
    keys: keys ? (JSON.parse(keys) as LogKeys) : undefined,
    secret: secret ?? undefined,
  };
}

async function setKeys(
  tx: Database,
  before: LogKeys | undefined,
  keys: LogKeys,
  secret: string | undefined,
): Promise<boolean> {
  const { numUpdatedRows } = await tx
    .updateTable("log_heads")
    .set({ keys: JSON.stringify(keys), secret: secret ?? null })
    .where("source", "=", OWN_LOG)
    .where("keys", "=", before ? JSON.stringify(before) : "")
    .executeTakeFirstOrThrow();
  if (numUpdatedRows === 0n) return false;
  const action = keys.rotations ? "rotate-log-key" : "reset-log-key";
  if (before) await audit(tx, { actor: null, action, subject: "log", detail: keys.key });
  return true;
}

async function unlogged(tx: Database): Promise<Subject[]> {
  const found: Subject[] = [];
  for (const some of inChunks(await allSubjects(tx)))
    for (const [subject] of await changedSubjects(tx, some, Number.MAX_SAFE_INTEGER))
      found.push(subject);
  return found;
}

async function extendUpstream(
  tx: Database,
  source: string,
  before: LogHead | undefined,
  keys: LogKeys,
  leaves: readonly Buffer[],
): Promise<boolean> {
  const start = before?.size ?? 0;
  const row = {
    size: start + leaves.length,
    keys: JSON.stringify(keys),
    secret: null,
  };
  const update = tx.updateTable("log_heads").set(row).where("source", "=", source);
  // A new copy replaces that of another log, but not one that a replica has just made of this log.
  const expected = before ? update.where("size", "=", start) : update.where("keys", "!=", row.keys);
  const isUpdated =
    (await expected.executeTakeFirstOrThrow()).numUpdatedRows === 1n ||
    (await insertNew(tx, "log_heads", { source, ...row }));
  if (!isUpdated) return false;
  const [log, first] = [logId(keys.key), Math.floor(start / TILE_WIDTH)];
  await appendHashes(tx, log, start, Buffer.concat(leaves.map(leafHash)));
  const all = [...(await readBundle(tx, log, first)).slice(0, start % TILE_WIDTH), ...leaves];
  for (let at = 0; at < all.length; at += TILE_WIDTH)
    await writeTile(
      tx,
      log,
      BUNDLES,
      first + at / TILE_WIDTH,
      formatBundle(all.slice(at, at + TILE_WIDTH)),
    );
  return true;
}

async function readBundle(db: Database, log: string, index: number): Promise<Buffer[]> {
  if (log !== OWN_LOG)
    return parseBundle((await readTile(db, log, BUNDLES, index)) ?? Buffer.alloc(0)) ?? [];
  const rows = await db
    .selectFrom("log_leaves")
    .select("leaf")
    .where("position", ">=", index * TILE_WIDTH)
    .where("position", "<", (index + 1) * TILE_WIDTH)
    .orderBy("position")
    .execute();
  return rows.map(({ leaf }) => Buffer.from(leaf));
}

// The stored tiles of the registry's own log, and of its copy of an upstream's.

import { appendedTiles } from "../../../lib/formats/log/index.ts";
import { tileReader } from "../log.ts";
import type { Database } from "./tables.ts";

export async function appendHashes(
  tx: Database,
  log: string,
  size: number,
  hashes: Buffer,
): Promise<void> {
  const read = tileReader({ tile: (...place) => readTile(tx, ...place) }, log);
  for (const [{ level, index }, { bytes }] of await appendedTiles(size, hashes, read))
    await writeTile(tx, log, level, index, bytes);
}

export async function writeTile(
  tx: Database,
  log: string,
  level: number,
  position: number,
  bytes: Buffer,
): Promise<void> {
  await tx
    .insertInto("log_tiles")
    .values({ log, level, position, bytes })
    .onConflict((conflict) => conflict.columns(["log", "level", "position"]).doUpdateSet({ bytes }))
    .execute();
}

export async function readTile(
  db: Database,
  log: string,
  level: number,
  position: number,
): Promise<Buffer | undefined> {
  const query = db.selectFrom("log_tiles").select("bytes");
  const row = await query.where((eb) => eb.and({ log, level, position })).executeTakeFirst();
  return row && Buffer.from(row.bytes);
}

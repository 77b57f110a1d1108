// The files of a static mirror.

import {
  hashTilesOf,
  indexSubject,
  LOG_PATH,
  logId,
  mirroredLogPath,
  parseTilePath,
  type Proof,
  readCheckpoint,
  type Tile,
  TILE_WIDTH,
  tilePath,
  tilesOf,
} from "../../lib/formats/log/index.ts";
import { nameKey } from "../../lib/formats/names.ts";
import { digestHex } from "../../lib/formats/signing/index.ts";
import { loggedAdvisories } from "../domain/advisories.ts";
import { readIndex } from "../domain/cogs.ts";
import { type Served, servedAs, servedFromUpstream } from "../reads/index.ts";
import { type Archive, type Metadata, OWN_LOG } from "../storage/index.ts";
import {
  type Proved,
  ProvedReplies,
  type Prover,
  tileBytes,
  upstreamAdvisories,
} from "../transparency/index.ts";
import { parseMirrored } from "./mirrored-entry.ts";

export const LOG_FOLDER = LOG_PATH.slice(1);

type Contents = Map<string, Archive | Proved | Buffer>;

/** In the order of writing: archives and tiles come before the entries that need them. */
export async function contentsOf(
  metadata: Metadata,
  prover: Prover,
  earlier: ReadonlySet<string>,
): Promise<Contents> {
  const { archives, replies } = await repliesOf(metadata, new ProvedReplies(prover));
  const head = await prover.prove(await prover.head(), []);
  const contents: Contents = new Map(
    archives.map(({ checksum, size }) => [
      `v1/blobs/sha256/${digestHex(checksum)}`,
      { checksum, size },
    ]),
  );
  const own = [head, ...[...replies.values()].map(({ proof }) => proof)];
  await addTiles(contents, metadata, OWN_LOG, tilesFor(own), earlier);

  const advisories = await upstreamAdvisories(metadata);
  const passed = [...replies.values()].flatMap(({ served }) => served.proofs);
  if (advisories) passed.push(...servedFromUpstream(advisories.text).proofs);
  for (const { keys, size } of await metadata.log.upstreamHeads()) {
    if (keys === undefined) continue;
    const id = logId(keys.key);
    const proofs = passed.filter((proof) => logId(proof.key) === id && sizeOf(proof) <= size);
    await addTiles(contents, metadata, id, tilesFor(proofs), earlier);
  }
  if (advisories)
    contents.set(`${folderOf(advisories.log)}advisories`, Buffer.from(advisories.text));

  contents.set(`${LOG_FOLDER}key`, Buffer.from(`${head.key}\n`));
  contents.set(`${LOG_FOLDER}checkpoint`, Buffer.from(head.checkpoint));
  contents.set(`${LOG_FOLDER}head`, Buffer.from(JSON.stringify(head)));
  for (const [path, reply] of replies) contents.set(path, reply);
  return contents;
}

async function repliesOf(
  metadata: Metadata,
  proved: ProvedReplies,
): Promise<{ archives: Archive[]; replies: Map<string, Proved> }> {
  const { mirrored } = metadata;
  const archives: Archive[] = [];
  const list = await proved.get("advisories", async () =>
    servedAs(await loggedAdvisories(metadata)),
  );
  const replies = new Map([["v1/advisories", list]]);
  const add = async (
    name: string,
    load: () => Promise<Served>,
    has: (archive: Archive) => boolean,
  ): Promise<void> => {
    const reply = await proved.get(indexSubject(nameKey(name)), load);
    // A mirrored entry may have been withdrawn meanwhile.
    if (reply.served.body === "") return;
    for (const release of parseMirrored(reply.served.body).versions)
      if (has(release)) archives.push(release);
    replies.set(`v1/index/${name}`, reply);
  };
  const stored = new Set((await mirrored.storedArchives()).map(({ checksum }) => checksum));
  for (const name of await mirrored.names()) {
    const load = async (): Promise<Served> =>
      servedFromUpstream((await mirrored.reply(name))?.body ?? "");
    await add(name, load, ({ checksum }) => stored.has(checksum));
  }
  for (const name of await metadata.cogKeys())
    await add(
      name,
      async () => servedAs(JSON.stringify(await readIndex(metadata, name))),
      () => true,
    );
  return { archives, replies };
}

/** A partial tile of an earlier export stays until its full tile is there, for those who hold that checkpoint. */
async function addTiles(
  contents: Contents,
  metadata: Metadata,
  log: string,
  needed: readonly Tile[],
  earlier: ReadonlySet<string>,
): Promise<void> {
  const folder = folderOf(log);
  const tiles = new Map(needed.map((tile) => [tilePath(tile), tile]));
  for (const path of earlier) {
    const tile = path.startsWith(folder) ? parseTilePath(path.slice(folder.length)) : undefined;
    if (tile) tiles.set(tilePath(tile), tile);
  }
  for (const [path, tile] of tiles) {
    const isCovered =
      tile.width < TILE_WIDTH && tiles.has(tilePath({ ...tile, width: TILE_WIDTH }));
    const bytes = isCovered ? undefined : await tileBytes(metadata.log, log, tile);
    if (bytes) contents.set(folder + path, bytes);
  }
}

/** Every tile of the largest checkpoint, and the partial ones of the others. */
function tilesFor(proofs: readonly Proof[]): Tile[] {
  const sizes = [...new Set(proofs.map(sizeOf))].sort((left, right) => right - left);
  return sizes.flatMap((size, rank) =>
    [...hashTilesOf(size), ...tilesOf("entries", size)].filter(
      ({ width }) => rank === 0 || width < TILE_WIDTH,
    ),
  );
}

function sizeOf({ checkpoint }: Proof): number {
  return readCheckpoint(checkpoint)?.size ?? 0;
}

function folderOf(log: string): string {
  return log === OWN_LOG ? LOG_FOLDER : mirroredLogPath(log).slice(1);
}

import {
  appendedTiles,
  leafHash,
  TILE_WIDTH,
  tilePath,
  tilesOf,
} from "../../lib/formats/log/index.ts";
import { OWN_LOG, storedTile, tileReader, type TransparencyLog } from "../storage/index.ts";

/** Says where the stored hashes first depart from the leaves, if they do. */
export async function findLogDamage(
  log: TransparencyLog,
  size: number,
): Promise<string | undefined> {
  for (const { index, width } of tilesOf("entries", size)) {
    const start = index * TILE_WIDTH;
    const leaves = (await log.bundle(OWN_LOG, index)).slice(0, width);
    if (leaves.length < width) return `a leaf between ${start} and ${start + width - 1} is missing`;
    const hashes = Buffer.concat(leaves.map(leafHash));
    for (const [tile, { bytes }] of await appendedTiles(start, hashes, tileReader(log, OWN_LOG)))
      if (!(await storedTile(log, OWN_LOG, tile))?.equals(bytes))
        return `${tilePath(tile)} does not have the hashes of the leaves`;
  }
  return undefined;
}

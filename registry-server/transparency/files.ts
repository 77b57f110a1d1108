// What is served below `/v1/log/` and is the same for every client.

import { detachProofs, formatBundle, logId, type Tile } from "../../lib/formats/log/index.ts";
import {
  ADVISORIES_KEY,
  type Metadata,
  storedTile,
  type TransparencyLog,
} from "../storage/index.ts";

/** `undefined` if the log has not reached it. */
export async function tileBytes(
  store: TransparencyLog,
  log: string,
  tile: Tile,
): Promise<Buffer | undefined> {
  const { level, index, width } = tile;
  if (level !== "entries") return storedTile(store, log, { level, index, width });
  const leaves = (await store.bundle(log, index)).slice(0, width);
  return leaves.length === width ? formatBundle(leaves) : undefined;
}

/** The upstream's whole list with its proof, for a client that has this registry as a mirror of that one. */
export async function upstreamAdvisories({
  mirrored,
}: Metadata): Promise<{ log: string; text: string } | undefined> {
  const text = (await mirrored.reply(ADVISORIES_KEY))?.body;
  const proof = text && detachProofs(text).proofs[0];
  return proof ? { log: logId(proof.key), text } : undefined;
}

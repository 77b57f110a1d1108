import { CogError } from "../../base/errors/index.ts";
import { mapLimited } from "../../base/tasks/index.ts";
import {
  type Checkpoint,
  inclusionSpans,
  leafHash,
  parseLeaf,
  type ProvedLeaf,
  subtreeHashes,
  TILE_WIDTH,
  tilePath,
  tilesOf,
  verifyInclusion,
} from "../../formats/log/index.ts";
import type {
  CheckedView,
  RegistryClient,
  RemoteLog,
} from "../../sources/registry-client/index.ts";

export const PARALLEL_READS = 8;

/** The registry's checkpoint, checked against the pinned key and the last one seen. */
export async function requireHead({ log, connection }: RegistryClient): Promise<CheckedView> {
  const head = await log.head();
  if (head?.isBehind)
    throw new CogError("stale-mirror", `${connection.url} sent an older checkpoint than before`, {
      hint: "try again",
    });
  if (head) return head;
  throw noLog(connection.url);
}

export function noLog(url: string): CogError {
  return new CogError("log-missing", `${url} has no transparency log`, {
    hint: "its operator can upgrade cog, which starts one",
  });
}

/**
 * Hands on the leaves from `start` to the checkpoint, in no order. Each bundle is first proved to be in the
 * checkpoint's tree, which also checks the tiles of hashes.
 */
export async function replayLeaves(
  remote: RemoteLog,
  checkpoint: Checkpoint,
  start: number,
  visit: (leaf: ProvedLeaf) => void,
): Promise<void> {
  const { size } = checkpoint;
  await mapLimited(tilesOf("entries", size, start), PARALLEL_READS, async (bundle) => {
    const first = bundle.index * TILE_WIDTH;
    const tile = { ...bundle, level: 0 };
    const [leaves, { bytes }] = await Promise.all([remote.leaves(bundle), remote.tile(tile)]);
    const hashes = new Map(leaves.map((leaf, offset) => [first + offset, leafHash(leaf)]));
    const proof = await subtreeHashes(size, inclusionSpans(size, [...hashes.keys()]), (other) =>
      remote.tile(other),
    );
    if (!verifyInclusion(checkpoint, hashes, proof))
      throw mismatch(
        `${tilePath(bundle)} and the tiles above it do not lead to the checkpoint's root`,
      );
    if (!bytes.equals(Buffer.concat([...hashes.values()])))
      throw mismatch(`${tilePath(tile)} does not have the hashes of its leaves`);
    for (const [offset, text] of leaves.entries()) {
      const leaf = first + offset >= start && parseLeaf(text.toString());
      if (leaf) visit({ ...leaf, position: first + offset });
    }
  });
}

function mismatch(cause: string): CogError {
  return new CogError("log-mismatch", "the log is not the one that its checkpoint signs", {
    causes: [cause],
    hint: "the registry's data is damaged or was tampered with; tell its operator",
  });
}

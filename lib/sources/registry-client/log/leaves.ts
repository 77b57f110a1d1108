// Reading a log's leaves, each proved to be under a checkpoint.

import { CogError } from "../../../base/errors/index.ts";
import { LIMITS } from "../../../base/limits.ts";
import {
  type Checkpoint,
  inclusionSpans,
  leafHash,
  parseLeaf,
  type ProvedLeaf,
  type Subject,
  subtreeHashes,
  type Tile,
  TILE_WIDTH,
  tilePath,
  tilesOf,
  verifyInclusion,
} from "../../../formats/log/index.ts";
import type { RemoteLog } from "./remote.ts";

/** One bundle's leaves, in order. Proving them also checks the tiles of hashes above. */
export async function provedLeaves(
  remote: RemoteLog,
  checkpoint: Checkpoint,
  bundle: Tile,
): Promise<ProvedLeaf[]> {
  const { size } = checkpoint;
  const [first, tile] = [bundle.index * TILE_WIDTH, { ...bundle, level: 0 }];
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
  return leaves.flatMap((text, offset) => {
    const leaf = parseLeaf(text.toString());
    return leaf ? { ...leaf, position: first + offset } : [];
  });
}

/**
 * Shows an old proof to be current. A pull-through mirror fetched each entry under another checkpoint, and
 * cannot have them signed again while its upstream is down.
 */
export class LaterLeaves {
  readonly #remote: RemoteLog;
  readonly #lastPositions = new Map<string, Promise<ReadonlyMap<Subject, number>>>();

  constructor(remote: RemoteLog) {
    this.#remote = remote;
  }

  /** Whether the server shows that no leaf from `start` to the checkpoint is about `subject`. */
  async areNotAbout(subject: Subject, start: number, checkpoint: Checkpoint): Promise<boolean> {
    if (checkpoint.size - start > LIMITS.laterLeaves) return false;
    try {
      const bundles = tilesOf("entries", checkpoint.size, start).map((bundle) =>
        this.#read(checkpoint, bundle),
      );
      return (await Promise.all(bundles)).every((last) => (last.get(subject) ?? -1) < start);
    } catch (error) {
      if (error instanceof CogError) return false;
      throw error;
    }
  }

  #read(checkpoint: Checkpoint, bundle: Tile): Promise<ReadonlyMap<Subject, number>> {
    const reading =
      this.#lastPositions.get(tilePath(bundle)) ??
      provedLeaves(this.#remote, checkpoint, bundle).then(
        (leaves) => new Map(leaves.map(({ subject, position }) => [subject, position])),
      );
    this.#lastPositions.set(tilePath(bundle), reading);
    return reading;
  }
}

function mismatch(cause: string): CogError {
  return new CogError("log-mismatch", "the log is not the one that its checkpoint signs", {
    causes: [cause],
    hint: "the registry's data is damaged or was tampered with; tell its operator",
  });
}

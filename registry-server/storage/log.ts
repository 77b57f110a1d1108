import {
  HASH_BYTES,
  type HashTile,
  type LogKeys,
  type Subject,
  TileHashes,
  tilePath,
  type TileReader,
} from "../../lib/formats/log/index.ts";

/** The registry's own log in the tables, which name a copied log by its address or id. */
export const OWN_LOG = "";

export interface LogHead {
  readonly size: number;
  /** `undefined` until the first start. */
  readonly keys: LogKeys | undefined;
  /** The seed in hex, unless a file holds it. */
  readonly secret: string | undefined;
}

export interface StoredLeaf {
  readonly position: number;
  readonly text: string;
}

/** The transparency log, which every write appends to, and a copy of an upstream's. */
export interface TransparencyLog {
  head(): Promise<LogHead>;
  /** `false` unless the keys are still `before`. */
  setKeys(before: LogKeys | undefined, keys: LogKeys, secret: string | undefined): Promise<boolean>;
  /** All the hashes that the tile has so far. */
  tile(log: string, level: number, index: number): Promise<Buffer | undefined>;
  /** All the leaves that the bundle has so far. */
  bundle(log: string, index: number): Promise<Buffer[]>;
  /** Each subject's last leaf among the first `size`. */
  lastLeaves(subjects: readonly Subject[], size: number): Promise<Map<Subject, StoredLeaf>>;
  /** The subjects that are not served as their last leaf says. */
  unlogged(): Promise<Subject[]>;
  /** Appends a leaf for each unlogged subject, and returns them. */
  logUnlogged(): Promise<Subject[]>;
  /** Logs the list of advisories if it has changed, as it does with the cogs that are mirrored. */
  updateAdvisories(): Promise<void>;

  upstreamHead(url: string): Promise<LogHead | undefined>;
  /** Appends leaves to the copy of `before`, or starts a new one. `false` if another replica came first. */
  extendUpstream(
    url: string,
    before: LogHead | undefined,
    keys: LogKeys,
    leaves: readonly Buffer[],
  ): Promise<boolean>;
  upstreamHeads(): Promise<LogHead[]>;
}

/** `undefined` if the log has not reached the tile's width. */
export async function storedTile(
  store: Pick<TransparencyLog, "tile">,
  log: string,
  { level, index, width }: HashTile,
): Promise<Buffer | undefined> {
  const bytes = (await store.tile(log, level, index))?.subarray(0, width * HASH_BYTES);
  return bytes?.length === width * HASH_BYTES ? bytes : undefined;
}

export function tileReader(store: Pick<TransparencyLog, "tile">, log: string): TileReader {
  return async (tile) => {
    const bytes = await storedTile(store, log, tile);
    if (bytes === undefined) throw new Error(`the database lacks the log's ${tilePath(tile)}`);
    return new TileHashes(bytes);
  };
}

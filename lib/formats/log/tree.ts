// A Merkle tree that is kept in tiles, wherever those are read from.

import { EMPTY_ROOT, HASH_BYTES, nodeHash, type Span, splitOf } from "./merkle.ts";
import { type HashTile, TILE_WIDTH, tileAt } from "./tiles.ts";

const TILE_HEIGHT = 8;

/** One tile's hashes, and those of the subtrees over them, each computed once. */
export class TileHashes {
  readonly bytes: Buffer;
  /** In the order of a binary heap, with the tile's root at 1. */
  readonly #nodes = Buffer.alloc(TILE_WIDTH * HASH_BYTES);
  readonly #isKnown = new Uint8Array(TILE_WIDTH);

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  /** The root of a full tile. */
  get root(): Buffer {
    return this.over(0, TILE_WIDTH);
  }

  /** `width` is a power of two, and `start` a multiple of it. */
  over(start: number, width: number): Buffer {
    if (width === 1) return hashAt(this.bytes, start);
    const [slot, half] = [(TILE_WIDTH + start) / width, width / 2];
    const node = hashAt(this.#nodes, slot);
    if (!this.#isKnown[slot])
      node.set(nodeHash(this.over(start, half), this.over(start + half, half)));
    this.#isKnown[slot] = 1;
    return node;
  }
}

export type TileReader = (tile: HashTile) => Promise<TileHashes>;

/** The hashes of subtrees of a log of `size` leaves. Each tile is read once, and all of them together. */
export async function subtreeHashes(
  size: number,
  spans: readonly Span[],
  read: TileReader,
): Promise<Buffer[]> {
  const tiles = new Map<string, Promise<TileHashes>>();
  const hashOf = async ([start, end]: Span): Promise<Buffer> => {
    if (start === end) return EMPTY_ROOT;
    const height = Math.round(Math.log2(end - start));
    if (2 ** height !== end - start) {
      const split = splitOf(start, end);
      return nodeHash(...(await Promise.all([hashOf([start, split]), hashOf([split, end])])));
    }
    const level = Math.floor(height / TILE_HEIGHT);
    const first = start / TILE_WIDTH ** level;
    const index = Math.floor(first / TILE_WIDTH);
    const tile = tiles.get(`${level} ${index}`) ?? read(tileAt(level, index, size));
    tiles.set(`${level} ${index}`, tile);
    return (await tile).over(first % TILE_WIDTH, 2 ** (height % TILE_HEIGHT));
  };
  return Promise.all(spans.map(hashOf));
}

export async function rootOf(size: number, read: TileReader): Promise<Buffer> {
  const [root = EMPTY_ROOT] = await subtreeHashes(size, [[0, size]], read);
  return root;
}

/** The tiles that change when `hashes` of leaves are appended to a log of `size`, with their new bytes. */
export async function appendedTiles(
  size: number,
  hashes: Buffer,
  read: TileReader,
): Promise<[HashTile, TileHashes][]> {
  const changed: [HashTile, TileHashes][] = [];
  for (let level = 0, added = hashes; added.length > 0; level++) {
    const first = Math.floor(size / TILE_WIDTH ** (level + 1));
    const last = tileAt(level, first, size);
    const row = last.width > 0 ? Buffer.concat([(await read(last)).bytes, added]) : added;
    const roots: Buffer[] = [];
    for (let index = first, at = 0; at < row.length; index++, at += TILE_WIDTH * HASH_BYTES) {
      const tile = new TileHashes(row.subarray(at, at + TILE_WIDTH * HASH_BYTES));
      const width = tile.bytes.length / HASH_BYTES;
      changed.push([{ level, index, width }, tile]);
      if (width === TILE_WIDTH) roots.push(tile.root);
    }
    added = Buffer.concat(roots);
  }
  return changed;
}

export function hashAt(hashes: Buffer, position: number): Buffer {
  return hashes.subarray(position * HASH_BYTES, (position + 1) * HASH_BYTES);
}

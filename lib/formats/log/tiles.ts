// The files of C2SP's `tlog-tiles`: their paths, and the bundles that hold the leaves.

export const TILE_WIDTH = 256;

/** Up to 256 hashes of one level, or up to 256 leaves. */
export interface Tile {
  /** Level 0 has the leaves' hashes, and each level above has the roots of the full tiles below. */
  readonly level: number | "entries";
  readonly index: number;
  readonly width: number;
}

export interface HashTile extends Tile {
  readonly level: number;
}

export function tilePath({ level, index, width }: Tile): string {
  const digits = String(index);
  const groups = digits
    .padStart(Math.ceil(digits.length / 3) * 3, "0")
    .replace(/\d{3}(?!$)/g, "x$&/");
  return `tile/${level}/${groups}${width < TILE_WIDTH ? `.p/${width}` : ""}`;
}

/** Takes only the one spelling that `tilePath` gives. */
export function parseTilePath(path: string): Tile | undefined {
  const [, level, groups, width = TILE_WIDTH] =
    /^tile\/(entries|\d{1,2})\/((?:x\d{3}\/){0,4}\d{3})(?:\.p\/([1-9]\d{0,2}))?$/.exec(path) ?? [];
  if (groups === undefined) return undefined;
  const index = Number(groups.replace(/\D/g, ""));
  const tile = {
    level: level === "entries" ? level : Number(level),
    index,
    width: Number(width),
  } as const;
  return tilePath(tile) === path ? tile : undefined;
}

/** How many hashes or leaves a log of `size` leaves has at that level. */
function lengthAt(level: Tile["level"], size: number): number {
  return level === "entries" ? size : Math.floor(size / TILE_WIDTH ** level);
}

/** That tile of a log of `size` leaves. Its width is not positive if the log is too short for it. */
export function tileAt<Level extends Tile["level"]>(
  level: Level,
  index: number,
  size: number,
): Tile & { readonly level: Level } {
  return { level, index, width: Math.min(TILE_WIDTH, lengthAt(level, size) - index * TILE_WIDTH) };
}

/** The tiles of one level that cover the leaves from `start` on. */
export function tilesOf<Level extends Tile["level"]>(
  level: Level,
  size: number,
  start: number = 0,
): (Tile & { readonly level: Level })[] {
  const first = Math.floor(lengthAt(level, start) / TILE_WIDTH);
  const length = start < size ? Math.ceil(lengthAt(level, size) / TILE_WIDTH) - first : 0;
  return Array.from({ length }, (_, offset) => tileAt(level, first + offset, size));
}

export function hashTilesOf(size: number): HashTile[] {
  const levels: HashTile[][] = [];
  for (let level = 0; lengthAt(level, size) > 0; level++) levels.push(tilesOf(level, size));
  return levels.flat();
}

export function formatBundle(leaves: readonly Buffer[]): Buffer {
  return Buffer.concat(
    leaves.flatMap((leaf) => [Buffer.of(leaf.length >> 8, leaf.length & 0xff), leaf]),
  );
}

/** `undefined` unless it holds a tile's leaves at most, and whole ones. */
export function parseBundle(bundle: Buffer): Buffer[] | undefined {
  const leaves: Buffer[] = [];
  let at = 0;
  while (leaves.length < TILE_WIDTH && at + 2 <= bundle.length) {
    const start = at + 2;
    at = start + bundle.readUInt16BE(at);
    leaves.push(bundle.subarray(start, at));
  }
  return at === bundle.length ? leaves : undefined;
}

import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import * as log from "../../lib/formats/log/index.ts";
import { signingKeyFrom } from "../../lib/formats/signing/index.ts";

const sha256 = (...parts: Uint8Array[]) =>
  createHash("sha256").update(Buffer.concat(parts)).digest();
const HASHES = Array.from({ length: 66_000 }, (_, at) =>
  sha256(Buffer.of(0), Buffer.from(`${at}`)),
);
const roots = new Map<string, Buffer>();

/** RFC 6962's definition, with no tiles. */
function plainRoot(start: number, end: number): Buffer {
  if (end - start === 1) return HASHES[start]!;
  const split = start + 2 ** Math.ceil(Math.log2(end - start) - 1);
  const root =
    roots.get(`${start} ${end}`) ??
    sha256(Buffer.of(1), plainRoot(start, split), plainRoot(split, end));
  roots.set(`${start} ${end}`, root);
  return root;
}

/** Appends in uneven steps, and keeps each tile at its widest, as a registry does. */
async function tiled(...sizes: number[]): Promise<log.TileReader> {
  const tiles = new Map<string, Buffer>();
  const read: log.TileReader = async ({ level, index, width }) =>
    new log.TileHashes(tiles.get(`${level} ${index}`)!.subarray(0, width * 32));
  for (const [step, size] of sizes.entries()) {
    const start = sizes[step - 1] ?? 0;
    for (const [tile, { bytes }] of await log.appendedTiles(
      start,
      Buffer.concat(HASHES.slice(start, size)),
      read,
    ))
      tiles.set(`${tile.level} ${tile.index}`, bytes);
  }
  return read;
}

const headAt = (size: number) => ({ size, root: plainRoot(0, size) });
const spoil = (proof: Buffer[], at: number) => proof.with(at % proof.length, HASHES.at(-1)!);

test("tiles of three levels give the plain tree's roots, and proofs that hold only unchanged", async () => {
  const read = await tiled(1, 255, 256, 257, 700, 65_535, 65_536, 66_000);
  const sizes = fc.oneof(
    fc.integer({ min: 2, max: 600 }),
    fc.integer({ min: 65_400, max: 66_000 }),
  );
  const property = fc.asyncProperty(
    sizes,
    fc.array(fc.nat(), { minLength: 1, maxLength: 6 }),
    async (size, picks) => {
      const [head, positions] = [headAt(size), picks.map((pick) => pick % size)];
      expect(await log.rootOf(size, read)).toEqual(head.root);

      const leaves = new Map(positions.map((at) => [at, HASHES[at]!]));
      const inclusion = await log.subtreeHashes(size, log.inclusionSpans(size, positions), read);
      expect(log.verifyInclusion(head, leaves, inclusion)).toBe(true);
      expect(log.verifyInclusion(head, leaves, [...inclusion, head.root])).toBe(false);
      expect(
        log.verifyInclusion(head, new Map([...leaves, [positions[0]!, head.root]]), inclusion),
      ).toBe(false);

      const older = headAt(1 + (picks[0]! % (size - 1)));
      const consistency = await log.subtreeHashes(
        size,
        log.consistencySpans(older.size, size),
        read,
      );
      expect(log.verifyConsistency(older, head, consistency)).toBe(true);
      expect(log.verifyConsistency(older, head, spoil(consistency, picks[0]!))).toBe(false);
      expect(log.verifyConsistency({ ...older, root: head.root }, head, consistency)).toBe(false);
    },
  );
  await fc.assert(property, { seed: 6962, numRuns: 150 });
});

test("a tile has one path", () => {
  const tile = { level: 1, index: 1_234_067, width: 17 };
  expect(log.tilePath(tile)).toBe("tile/1/x001/x234/067.p/17");
  expect(log.parseTilePath("tile/1/x001/x234/067.p/17")).toEqual(tile);
  expect(log.parseTilePath("tile/entries/000")).toEqual({ level: "entries", index: 0, width: 256 });
  for (const path of [
    "01/000",
    "0/x000/001",
    "0/1",
    "0/000.p/0",
    "0/000.p/256",
    "0/000.p/257",
    "0/000.p/01",
    "0/../0",
  ])
    expect(log.parseTilePath(`tile/${path}`), path).toBeUndefined();
  const counts = Object.values(
    log.hashTilesOf(70_000).reduce<Record<string, number>>(
      (sums, { level, width }) => ({
        ...sums,
        [`${level} ${width}`]: (sums[`${level} ${width}`] ?? 0) + 1,
      }),
      {},
    ),
  );
  expect(counts).toEqual([273, 1, 1, 1, 1]);
});

const [first, second, stranger] = [1, 2, 3].map((seed) => {
  const secret = signingKeyFrom(Buffer.alloc(32, seed));
  return { secret, key: log.logKeyOf("example.com/log", secret.publicKey) };
}) as [Signer, Signer, Signer];
type Signer = { secret: ReturnType<typeof signingKeyFrom>; key: log.LogKey };

test("a checkpoint opens only under its own key, whoever else has signed it", () => {
  const { note } = log.signCheckpoint(headAt(5), first.key, first.secret);
  const witnessed =
    note + log.signCheckpoint(headAt(5), second.key, second.secret).note.split("\n\n")[1];

  for (const { key } of [first, second])
    expect(log.openCheckpoint(witnessed, key)).toMatchObject(headAt(5));
  expect(log.openCheckpoint(witnessed, stranger.key)).toBeUndefined();
  for (const changed of [
    note.replace("\n5\n", "\n6\n"),
    note.trimEnd(),
    note.replaceAll("\n", "\r\n"),
    "",
  ])
    expect(log.openCheckpoint(changed, first.key)).toBeUndefined();
  expect(log.isLogKey(first.key.replace("example", "exempel"))).toBe(false);
});

test("a rotation counts only if the key before it signed", () => {
  const honest = log.rotated({ key: first.key }, first.secret, second.key);
  const forged = log.rotated(honest, stranger.secret, stranger.key);

  expect(log.keysSince(first.key, honest)).toEqual([first.key, second.key]);
  expect(log.keysSince(stranger.key, honest)).toBeUndefined();
  for (const { key } of [first, second]) expect(log.keysSince(key, forged)).toBeUndefined();
});

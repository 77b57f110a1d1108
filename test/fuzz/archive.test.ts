import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { Parser } from "tar";
import { expect } from "vitest";
import { collectingSink, verifyArchive } from "../../lib/archive/index.ts";
import { archiveEntries, paxEntry, type TarEntry, tarOf } from "../support/archives.ts";
import { fuzz, unlessRefused } from "./support.ts";

const ENTRIES = archiveEntries({
  files: {
    "src/lib.vr": "pub fn a();\n".repeat(50),
    [`${"long/".repeat(25)}é.vr`]: "x",
    empty: "",
  },
});
const TAR = tarOf(ENTRIES);
const HEADERS = [...TAR.toString("latin1").matchAll(/ustar/g)].map(({ index }) => index - 257);

type Files = Record<string, string>;

function filesOf(entries: Iterable<[string, string | Uint8Array]>): Files {
  return Object.fromEntries(
    [...entries].map(([path, data]) => [path, Buffer.from(data).toString("latin1")]),
  );
}

/** Reads the archive whole and in chunks, which take different paths through the reader and must agree. */
async function read(bytes: Buffer, pieceSize: number): Promise<Files | undefined> {
  const pieces = Array.from({ length: Math.ceil(bytes.length / pieceSize) }, (_, at) =>
    bytes.subarray(at * pieceSize, (at + 1) * pieceSize),
  );
  const results = [];
  for (const input of [bytes, Readable.from(pieces)]) {
    const sink = collectingSink(() => true);
    results.push(
      (await unlessRefused(() => verifyArchive(input, { sink }))) && filesOf(sink.files),
    );
  }
  expect(results[1]).toEqual(results[0]);
  return results[0];
}

function readByNodeTar(tar: Buffer): Files {
  const found = new Map<string, Buffer>();
  const parser = new Parser({ strict: true });
  parser.on("entry", (entry) => {
    const chunks: Buffer[] = [];
    entry.on("end", () => found.set(entry.path, Buffer.concat(chunks)));
    entry.on("data", (chunk: Buffer) => chunks.push(chunk));
  });
  parser.end(tar);
  return filesOf(found);
}

const SIGNED = filesOf(ENTRIES.map(({ path, data }) => [String(path), data!]));
const pieceSize = fc.integer({ min: 40, max: 700 });
const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0x80, 0xff, ...Buffer.from("0157 xgLK/.")));

fuzz(
  "damaged gzip data is refused, or gives the files that were signed",
  200,
  fc.tuple(
    fc.oneof(fc.nat(12), fc.noBias(fc.nat())),
    fc.nat(3),
    fc.array(byte, { maxLength: 3 }),
    pieceSize,
  ),
  async ([place, cut, inserted, size]) => {
    const bytes = gzipSync(TAR);
    const at = place % bytes.length;
    const rest = cut === 3 ? [] : [Buffer.from(inserted), bytes.subarray(at + cut)];
    const files = await read(Buffer.concat([bytes.subarray(0, at), ...rest]), size);
    expect([undefined, SIGNED]).toContainEqual(files);
  },
);

const FIELDS = [0, 20, 100, 108, 124, 132, 136, 156, 157, 257, 262, 329, 345, 474, 512, 516];

fuzz(
  "a changed tar header with a valid checksum is refused, or read as another reader reads it",
  300,
  fc.tuple(
    fc.constantFrom(...HEADERS),
    fc.array(fc.tuple(fc.constantFrom(...FIELDS), fc.nat(3), byte), { minLength: 1, maxLength: 3 }),
    pieceSize,
  ),
  async ([start, edits, size]) => {
    const tar = Buffer.from(TAR);
    for (const [field, offset, value] of edits) tar[start + field + offset] = value;
    const header = tar.subarray(start, start + 512).fill(" ", 148, 156);
    const sum = header.reduce((total, each) => total + each);
    header.write(`${sum.toString(8).padStart(6, "0")}\0`, 148);
    const files = await read(gzipSync(tar), size);
    if (files !== undefined) expect(readByNodeTar(tar)).toEqual(files);
  },
);

const path = fc
  .array(
    fc.constantFrom(
      "a",
      "A",
      "b",
      "/",
      "/",
      ".",
      "..",
      "\\",
      "é",
      "e\u0301",
      "nul",
      " ",
      ":",
      "\n",
    ),
    {
      maxLength: 5,
    },
  )
  .map((parts) => parts.join(""));
const file = fc.record({ path, data: fc.string() });
const entry: fc.Arbitrary<TarEntry> = fc.oneof(
  { arbitrary: file, weight: 6 },
  fc.record({ path, type: fc.constantFrom(..."\x00125gxLK".split("")), data: path }),
  fc.dictionary(fc.constantFrom("path", "size", "mtime", "linkpath"), path).map(paxEntry),
);

fuzz(
  "signed entries of any name and type are refused, or are plain files that do not collide",
  200,
  fc.tuple(fc.array(entry, { maxLength: 3 }), pieceSize),
  async ([entries, size]) => {
    const tar = tarOf(archiveEntries({ entries }));
    const files = await read(gzipSync(tar), size);
    if (files === undefined) return;
    expect(readByNodeTar(tar)).toEqual(files);
    const folded = Object.keys(files).map((name) => name.normalize().toLowerCase());
    expect(new Set(folded).size).toBe(entries.length + 4);
    for (const name of folded) {
      expect(name).not.toMatch(/(^|\/)(\.{0,2}|nul)(\/|$)|[\\\n]/);
      expect(folded.filter((other) => other.startsWith(`${name}/`))).toEqual([]);
    }
  },
);

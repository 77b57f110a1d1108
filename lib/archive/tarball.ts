// Files as a gzipped tar whose bytes depend on nothing but their paths and contents.

import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import { Header } from "tar/header";
import { Pax } from "tar/pax";
import { CogError } from "../base/errors/index.ts";
import { piecesOfFile } from "../base/files/index.ts";
import type { ArchiveFile, ArchiveSource } from "./model.ts";
import { quoted } from "./paths.ts";
import { BLOCK, paddingAfter } from "./tar-header.ts";

export type TarballEntry = ArchiveSource & ArchiveFile;

// The time is not zero, because `tar -x` warns about that.
const FIXED = { mode: 0o644, uid: 0, gid: 0, mtime: new Date("2000-01-01T00:00:00Z") } as const;
const HEADER_NAME_BYTES = 100;
const PIECE_BYTES = 256 * 1024;

/** Yields the bytes as it writes them to the new file `path`. Throws if a file is not as its entry says. */
export function tarballAt(path: string, entries: readonly TarballEntry[]): AsyncIterable<Buffer> {
  return savedTo(path, gzipped(tarPieces(entries)));
}

export function piecesOf(source: ArchiveSource["source"]): Iterable<Uint8Array> {
  return source instanceof Uint8Array ? [source] : piecesOfFile(source.file);
}

function* tarPieces(entries: readonly TarballEntry[]): Iterable<Uint8Array> {
  for (const { path, source, size, sha256 } of entries) {
    const block = Buffer.alloc(BLOCK);
    const needsPax = new Header({ ...FIXED, path, size, type: "File" }).encode(block);
    // `Header` would split a name of exactly 100 bytes into `.` and the name.
    if (needsPax || path.length >= HEADER_NAME_BYTES)
      yield new Pax({ path, mtime: FIXED.mtime }).encode();
    yield block;
    const hash = createHash("sha256");
    let left = size;
    for (const piece of piecesOf(source)) {
      hash.update(piece);
      if ((left -= piece.length) < 0) break;
      yield piece;
    }
    if (hash.digest("hex") !== sha256) {
      throw new CogError("file-changed", `${quoted(path)} changed while it was being packed`, {
        hint: "pack again once nothing writes to it",
      });
    }
    yield Buffer.alloc(paddingAfter(size));
  }
  yield Buffer.alloc(2 * BLOCK);
}

// Each write to zlib is a trip to another thread, so small pieces are joined first.
function* batched(pieces: Iterable<Uint8Array>): Iterable<Buffer> {
  let batch: Uint8Array[] = [];
  let size = 0;
  for (const piece of pieces) {
    batch.push(piece);
    if ((size += piece.length) < PIECE_BYTES) continue;
    yield Buffer.concat(batch);
    [batch, size] = [[], 0];
  }
  yield Buffer.concat(batch);
}

function gzipped(pieces: Iterable<Uint8Array>): AsyncIterable<Buffer> {
  const source = Readable.from(batched(pieces), { objectMode: false });
  // A failure of either stream reaches whoever iterates over the result.
  return pipeline(source, createGzip({ chunkSize: PIECE_BYTES }), () => {});
}

async function* savedTo(path: string, chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  const file = fs.openSync(path, "wx");
  try {
    for await (const chunk of chunks) {
      fs.writeFileSync(file, chunk);
      yield chunk;
    }
    fs.fsyncSync(file);
  } finally {
    fs.closeSync(file);
  }
}

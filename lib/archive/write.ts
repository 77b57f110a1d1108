import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { dirname } from "node:path";
import { pipeline, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import { Header } from "tar/header";
import { Pax } from "tar/pax";
import { CogError } from "../errors/index.ts";
import { piecesOfFile, syncFolder, temporaryName } from "../files/index.ts";
import { parseManifest, requireCog } from "../manifest/index.ts";
import { checkUnpackedSize } from "./contents.ts";
import {
  type ArchiveFile,
  type ArchiveRequest,
  type ArchiveSource,
  OWN_FILES,
  type VerifiedArchive,
} from "./model.ts";
import { checkPaths, quoted, sortedByPath } from "./paths.ts";
import { contentDigest, signatureFile } from "./signature.ts";
import { BLOCK, paddingAfter } from "./tar-header.ts";
import { verifyArchive } from "./verify.ts";

type Entry = ArchiveSource & ArchiveFile;

// Not zero, of which `tar -x` warns.
const FIXED = { mode: 0o644, uid: 0, gid: 0, mtime: new Date("2000-01-01T00:00:00Z") } as const;
const HEADER_NAME_BYTES = 100;
const PIECE_BYTES = 256 * 1024;

export async function write(request: ArchiveRequest): Promise<VerifiedArchive> {
  const entries = signedEntries(request);
  const { out } = request;
  const temporary = temporaryName(out);
  fs.mkdirSync(dirname(out), { recursive: true });
  try {
    const archive = await verifyArchive(savedTo(temporary, gzipped(tarPieces(entries))));
    fs.renameSync(temporary, out);
    syncFolder(dirname(out));
    return archive;
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

// `SIGNATURE` sorts before most files, so they are read once to sign and once more to write.
function signedEntries({ manifestText, files, key }: ArchiveRequest): Entry[] {
  const { manifest, compilerManifest, signature } = OWN_FILES;
  const { name, version } = requireCog(parseManifest(manifestText, manifest), manifest).cog;
  checkPaths([...Object.values(OWN_FILES), ...files.map(({ path }) => path)]);
  checkUnpackedSize(files.reduce((total, { source }) => total + sizeOf(source), 0));
  const source = Buffer.from(manifestText);
  const manifests = [manifest, compilerManifest].map((path) => ({ path, source }));
  const entries = [...manifests, ...files].map(measured);
  const signed = signatureFile({ name, version, content: contentDigest(entries) }, key);
  return sortedByPath([...entries, measured({ path: signature, source: Buffer.from(signed) })]);
}

function sizeOf(source: ArchiveSource["source"]): number {
  return source instanceof Uint8Array ? source.length : fs.statSync(source.file).size;
}

function measured(file: ArchiveSource): Entry {
  const hash = createHash("sha256");
  let size = 0;
  for (const piece of piecesOf(file.source)) {
    hash.update(piece);
    size += piece.length;
  }
  return { ...file, size, sha256: hash.digest("hex") };
}

function piecesOf(source: ArchiveSource["source"]): Iterable<Uint8Array> {
  return source instanceof Uint8Array ? [source] : piecesOfFile(source.file);
}

function* tarPieces(entries: readonly Entry[]): Iterable<Uint8Array> {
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

import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { dirname } from "node:path";
import {
  makeFolder,
  removeFile,
  syncFolder,
  temporaryName,
  renamePath,
} from "../base/files/index.ts";
import { parseManifest, requireCog } from "../formats/manifest/index.ts";
import { checkUnpackedSize } from "./contents.ts";
import {
  type ArchiveRequest,
  type ArchiveSource,
  OWN_FILES,
  type VerifiedArchive,
} from "./model.ts";
import { checkPaths, sortedByPath } from "./paths.ts";
import { contentDigest, signatureFile } from "./signature.ts";
import { type TarballEntry, piecesOf, tarballAt } from "./tarball.ts";
import { verifyArchive } from "./verify.ts";

export async function write(request: ArchiveRequest): Promise<VerifiedArchive> {
  const entries = signedEntries(request);
  const { out } = request;
  const temporary = temporaryName(out);
  makeFolder(dirname(out));
  try {
    const archive = await verifyArchive(tarballAt(temporary, entries));
    renamePath(temporary, out);
    syncFolder(dirname(out));
    return archive;
  } finally {
    removeFile(temporary);
  }
}

// `SIGNATURE` sorts before most files, so they are read once to sign and once more to write.
function signedEntries({ manifestText, files, key }: ArchiveRequest): TarballEntry[] {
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

function measured(file: ArchiveSource): TarballEntry {
  const hash = createHash("sha256");
  let size = 0;
  for (const piece of piecesOf(file.source)) {
    hash.update(piece);
    size += piece.length;
  }
  return { ...file, size, sha256: hash.digest("hex") };
}

// The `.cog` format: one validator for pack, upload and install, and the writer that feeds it.

import type { ArchiveRequest, VerifiedArchive } from "./model.ts";
import type { TarballEntry } from "./tarball.ts";

export {
  type ArchiveFile,
  type ArchiveRequest,
  type ArchiveSink,
  type ArchiveSource,
  OWN_FILES,
  type VerifiedArchive,
  type VerifyOptions,
} from "./model.ts";
// For users of `verum-cog/archive`, who need a key to write one and the class of what is thrown.
export { CogError } from "./exported-error.ts";
export { generateSigningKey, type SigningKey, signingKeyFrom } from "../formats/signing/index.ts";
export { checkUnpackedSize } from "./contents.ts";
export { checkPaths, PathSet, sortedByPath } from "./paths.ts";
export { missingProofs } from "./proofs.ts";
export { checkSignature, contentDigest } from "./signature.ts";
export type { TarballEntry } from "./tarball.ts";
export { type CollectingSink, collectingSink, type FolderSink, folderSink } from "./sinks.ts";
export { verifyArchive } from "./verify.ts";

/** Signs and writes an archive, which appears at `out` only once it has passed `verifyArchive`. */
export async function writeArchive(request: ArchiveRequest): Promise<VerifiedArchive> {
  // Loaded on demand, so that an install never pays for the writer.
  const { write } = await import("./write.ts");
  return write(request);
}

/** Writes an unsigned gzipped tar, which is not a `.cog` file, to the new file `out`. */
export async function writeTarball(entries: readonly TarballEntry[], out: string): Promise<void> {
  const { tarballAt } = await import("./tarball.ts");
  for await (const _written of tarballAt(out, entries));
}

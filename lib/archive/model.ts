import type { CogManifest } from "../formats/manifest/index.ts";
import type { Digest, SigningKey } from "../formats/signing/index.ts";

/** The files that every archive has, and that no file of a cog may be named as. */
export const OWN_FILES = {
  manifest: "manifest.toml",
  compilerManifest: "verum.toml",
  signature: "SIGNATURE",
} as const;

export interface ArchiveFile {
  readonly path: string;
  readonly size: number;
  /** In hex. */
  readonly sha256: string;
}

export interface VerifiedArchive {
  readonly manifest: CogManifest;
  readonly manifestText: string;
  /** The digest of the archive's bytes. */
  readonly checksum: Digest;
  readonly size: number;
  /** The digest of the files' paths and bytes, which does not depend on the compressor. */
  readonly content: Digest;
  /** The key that signed it. The caller must check that this key may sign this cog. */
  readonly signer: string;
  /** Every entry, `SIGNATURE` too, in the archive's order. */
  readonly files: readonly ArchiveFile[];
}

/**
 * Takes the files one after another, each only once its path and size have passed. What it holds
 * is unverified until `verifyArchive` returns.
 */
export interface ArchiveSink {
  open(path: string, size: number): void;
  /** The next bytes of the open file. They are not overwritten later. */
  write(chunk: Buffer): void;
  close(): void;
  /** The archive was refused, perhaps in the middle of a file: discard all that was received. */
  abort(): void;
}

export interface VerifyOptions {
  /** A mismatch is reported in place of any other fault of the archive. */
  readonly checksum?: Digest | undefined;
  readonly sink?: ArchiveSink | undefined;
}

export interface ArchiveSource {
  readonly path: string;
  readonly source: Uint8Array | { readonly file: string };
}

export interface ArchiveRequest {
  readonly manifestText: string;
  /** In any order, and without the archive's own files. */
  readonly files: readonly ArchiveSource[];
  readonly key: SigningKey;
  readonly out: string;
}

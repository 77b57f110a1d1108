import { createHash, type Hash } from "node:crypto";
import { type Api, ApiReader, isApiSource } from "../index.ts";
import { type ArchiveSink, type VerifiedArchive, verifyArchive } from "../../archive/index.ts";
import { piecesOfFile } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import type { Manifest } from "../../formats/manifest/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import type { Digest } from "../../formats/signing/index.ts";

export interface SourceFile {
  /** Within the cog. */
  readonly path: string;
  readonly file: string;
  readonly size: number;
}

interface ArchiveApi {
  readonly archive: VerifiedArchive;
  readonly api: Api;
}

/** Verifies an archive and reads its API in one pass, holding one source at a time. */
export async function apiOfArchive(
  input: Uint8Array | AsyncIterable<Uint8Array>,
  checksum?: Digest,
): Promise<ArchiveApi> {
  const sink = new SourceSink();
  const archive = await verifyArchive(input, { checksum, sink });
  return { archive, api: sink.reader.finish(featureNames(archive.manifest)) };
}

export function apiOfFiles(sources: readonly SourceFile[], features: readonly string[]): Api {
  const sink = new SourceSink();
  for (const { path, file, size } of sources) {
    sink.open(path, size);
    for (const piece of piecesOfFile(file)) sink.write(piece);
    sink.close();
  }
  return sink.reader.finish(features);
}

export function warnOfUnread(
  { unread }: Pick<Api, "unread">,
  cog: string,
  reporter: Reporter | undefined,
): void {
  const places = unread.map(
    ({ file, line, problem }) => [file, `${file}:${line}: ${problem}`] as const,
  );
  // Every file is named, with its first problem.
  for (const place of [...new Map(places.toReversed()).values()].toReversed())
    reporter?.warn(`part of the API of ${cog} could not be read: ${place}`);
}

/** An optional dependency is a feature of its own name, unless a `dep:` item hides it. */
export function featureNames({ features, dependencies }: Manifest): string[] {
  const items = new Set([...features.values()].flat());
  const implicit = dependencies.filter(
    ({ name, optional }) => optional && !items.has(`dep:${name}`),
  );
  return [...features.keys(), ...implicit.map(({ name }) => name)];
}

class SourceSink implements ArchiveSink {
  readonly reader = new ApiReader();
  #path: string | undefined;
  /** One buffer serves every source. */
  #bytes = Buffer.alloc(0);
  #filled = 0;
  /** In place of `#bytes`, for a source that is too large to be read. */
  #hash: Hash | undefined;

  open(path: string, size: number): void {
    this.#path = isApiSource(path) ? path : undefined;
    this.#hash = size > LIMITS.apiSourceBytes ? createHash("sha256") : undefined;
    this.#filled = 0;
    if (this.#path !== undefined && !this.#hash && size > this.#bytes.length)
      this.#bytes = Buffer.alloc(2 * size);
  }

  write(chunk: Buffer): void {
    if (this.#path === undefined) return;
    if (this.#hash) this.#hash.update(chunk);
    else this.#filled += chunk.copy(this.#bytes, this.#filled);
  }

  close(): void {
    if (this.#path === undefined) return;
    // For a source that is too large, the reader records only that fact and a hash.
    const placeholder = this.#hash && Buffer.alloc(LIMITS.apiSourceBytes + 1, this.#hash.digest());
    this.reader.add(this.#path, placeholder ?? this.#bytes.subarray(0, this.#filled));
  }

  abort(): void {
    this.#path = undefined;
  }
}

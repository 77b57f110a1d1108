// The replies of the two batch routes.

import { LIMITS } from "../../lib/base/limits.ts";
import { indexSubject, type Proof, type Subject } from "../../lib/formats/log/index.ts";
import type { NameKey } from "../../lib/formats/names.ts";
import {
  blobHeading,
  formatGuess,
  formatIndexLine,
  formatProofLine,
  likelyReleases,
  type Want,
} from "../../lib/formats/protocol/index.ts";
import type { Digest } from "../../lib/formats/signing/index.ts";
import type { UpstreamBatch } from "../distribution/batches.ts";
import type { Reads, ServedIndex } from "../reads/index.ts";
import type { Archive } from "../storage/index.ts";

const CONCURRENT_READS = 8;

/** Where one request finds entries and archives. */
interface BatchSources {
  readonly reads: Reads;
  readonly mirror: UpstreamBatch | undefined;
}

interface BlobSources extends BatchSources {
  /** With a CDN, archives are omitted, so that each is requested at its own address and redirected. */
  readonly hasCdn: boolean;
  readonly onSent: (checksum: Digest) => void;
}

interface IndexOptions {
  readonly have: ReadonlySet<string>;
  readonly guess: boolean;
  /** Set for a client that checks the log. It asks again for an entry that changes before it is proved. */
  readonly prove: ((subjects: readonly Subject[]) => Promise<Proof>) | undefined;
}

export async function indexLines(
  sources: BatchSources,
  wants: readonly Want[],
  { have, guess, prove }: IndexOptions,
): Promise<string> {
  let text = "";
  const likely: Digest[] = [];
  const subjects: Subject[] = [];
  const layers = walk(sources, wants, (name, { etag, body }) => {
    text += formatIndexLine({ name, etag, json: have.has(etag) ? "" : body });
    subjects.push(indexSubject(name));
  });
  for await (const layer of layers) likely.push(...layer);
  if (prove) text = formatProofLine(await prove(subjects.slice(0, LIMITS.batchItems))) + text;
  return guess ? text + formatGuess(likely) : text;
}

/** The archives of a layer of `wants` are sent before the next layer is visited. */
export async function* archiveFrames(
  sources: BlobSources,
  checksums: readonly Digest[],
  wants: readonly Want[],
): AsyncIterable<Buffer> {
  const named = new Set(checksums);
  yield* framesOf(sources, [...named]);
  let room = LIMITS.batchItems - named.size;
  // Asking for a mirrored entry would take its refresh from the client's index batch, on any replica.
  for await (const layer of walk({ ...sources, mirror: undefined }, wants)) {
    const fresh = layer.filter((checksum) => !named.has(checksum)).slice(0, room);
    room -= fresh.length;
    yield* framesOf(sources, fresh);
  }
}

/** Visits the entries that `wants` lead to, and yields the archives that will probably be chosen. */
async function* walk(
  sources: BatchSources,
  wants: readonly Want[],
  visit?: (name: NameKey, entry: ServedIndex) => void,
): AsyncIterable<Digest[]> {
  // Counts the entries that are not sent too, since each may have to be built.
  let room: number = LIMITS.batchIndexBytes;
  const layers = likelyReleases(wants, async (names) => {
    const reached = [];
    for await (const [name, entry] of entriesOf(sources, room > 0 ? names : [])) {
      if ((room -= entry.body.length) < 0) break;
      visit?.(name, entry);
      reached.push(entry.index);
    }
    return reached;
  });
  for await (const releases of layers) yield releases.map(({ checksum }) => checksum);
}

async function* entriesOf(
  { reads, mirror }: BatchSources,
  names: readonly NameKey[],
): AsyncIterable<readonly [NameKey, ServedIndex]> {
  const others = new Set(names);
  for await (const entry of reads.indexes.each(names)) {
    others.delete(entry[0]);
    yield entry;
  }
  if (mirror) yield* mirror.indexes([...others]);
}

async function* framesOf(
  sources: BlobSources,
  checksums: readonly Digest[],
): AsyncIterable<Buffer> {
  const { reads, mirror, hasCdn } = sources;
  if (checksums.length === 0) return;
  if (hasCdn) {
    yield leftOut(checksums);
    return;
  }
  const sizes = await reads.sizes(checksums);
  const local = checksums.flatMap((checksum) => {
    const size = sizes.get(checksum) ?? Infinity;
    return size <= LIMITS.batchedArchiveBytes ? { checksum, size } : [];
  });
  const foreign = checksums.filter((checksum) => !sizes.has(checksum));
  const mirrored = (await mirror?.smallArchives(foreign)) ?? [];
  const coming = new Set([...local, ...mirrored].map(({ checksum }) => checksum));
  // First those that are left out, so that the client need not wait to ask for them.
  yield leftOut(checksums.filter((checksum) => !coming.has(checksum)));
  for (let at = 0; at < local.length; at += CONCURRENT_READS)
    yield* await framed(sources, local.slice(at, at + CONCURRENT_READS));
  for await (const [archive, size] of mirror?.pull(mirrored) ?? [])
    yield* size === archive.size ? await framed(sources, [archive]) : [leftOut([archive.checksum])];
}

function leftOut(checksums: readonly Digest[]): Buffer {
  return Buffer.from(checksums.map((checksum) => blobHeading(checksum, 0)).join(""));
}

async function framed(
  { reads, onSent }: BlobSources,
  archives: readonly Archive[],
): Promise<Buffer[]> {
  const frames = archives.map(async (archive) => {
    // The plain route will say why it cannot be read.
    const bytes = await reads.smallArchive(archive).catch(() => Buffer.alloc(0));
    if (bytes.length > 0) onSent(archive.checksum);
    return [Buffer.from(blobHeading(archive.checksum, bytes.length)), bytes];
  });
  return (await Promise.all(frames)).flat();
}

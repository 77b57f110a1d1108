import { detachProofs, type ProvedReply } from "../../lib/formats/log/index.ts";
import type { Digest } from "../../lib/formats/signing/index.ts";

export interface Archive {
  readonly checksum: Digest;
  readonly size: number;
}

export interface UpstreamReply {
  /** As it was sent; null if the upstream has no such thing. */
  readonly body: string | null;
  readonly etag: string | null;
}

/** A mirrored entry as it is served and logged here. A batch needs it on one line, and in JSON a line feed is only layout. */
export function mirroredEntry(text: string): ProvedReply {
  return detachProofs(text.replaceAll("\n", " "));
}

/** What was taken from the upstream. A reply's key is a cog's name key, or `ADVISORIES_KEY`. */
export interface Mirrored {
  reply(key: string): Promise<UpstreamReply | undefined>;
  /** `true` for one caller only, if the reply was last checked at or before `due`. */
  claimCheck(key: string, due: Date): Promise<boolean>;
  /** With the archives that the reply names. */
  save(key: string, reply: UpstreamReply, archives: readonly Archive[]): Promise<void>;
  /** Their bytes become orphans. */
  forgetArchives(checksums: readonly Digest[]): Promise<void>;
  forgetAbsences(due: Date): Promise<void>;
  /** The keys of mirrored cogs, without any that is also a local name. */
  names(): Promise<string[]>;
  /** The JSON of each advisory about a mirrored cog. */
  advisories(): Promise<string[]>;
  archiveSize(checksum: Digest): Promise<number | undefined>;
  /** `false` while another replica holds a claim on this listed archive that it made after `due`. */
  claimDownload(checksum: Digest, due: Date): Promise<boolean>;
  releaseDownload(checksum: Digest): Promise<void>;
  /** Those in `Blobs`, which no release refers to but which must be kept. */
  storedArchives(): Promise<Archive[]>;
  isStored(checksum: Digest): Promise<boolean>;
  markStored(archive: Archive): Promise<void>;
}

/** No cog can have this name. */
export const ADVISORIES_KEY = "/advisories";

export interface Pins {
  /** Some archives without a CID, ordered by checksum, that come after `after`. */
  pending(after: string): Promise<(Archive & { readonly cog: string })[]>;
  record(cog: string, checksum: Digest, cid: string): Promise<void>;
}

/** Another registry, read through the cache. A failed fetch is thrown as `upstream-failed`. */
export interface Upstream {
  /** The entry's JSON, with the upstream's proofs; `undefined` for a local name, and for one that the upstream lacks. */
  index(name: string): Promise<string | undefined>;
  /** Brings a mirrored release's archive into `Blobs`, and returns its size. */
  pull(checksum: Digest): Promise<number | undefined>;
  /** Brings the copy of its advisories up to date, if any cog is mirrored. */
  refreshAdvisories(): Promise<void>;
}

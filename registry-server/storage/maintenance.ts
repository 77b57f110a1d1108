import type { Digest } from "../../lib/formats/signing/index.ts";
import type { Archive } from "./distribution.ts";

export type Row = Readonly<Record<string, string | number | Uint8Array | null>>;

export interface Table {
  readonly name: string;
  readonly rows: AsyncIterable<Row>;
}

/** A whole database, in a form that is the same for every back end. */
export interface Dump {
  readonly schema: number;
  /** Each comes after those that it refers to. */
  readonly tables: readonly Table[];
}

export interface ReferencedBlob extends Archive {
  /** What needs it, in words. */
  readonly holder: string;
}

/** What backups, checks and clean-ups need of the database. */
export interface Maintenance {
  isEmpty(): Promise<boolean>;
  /** Every blob that a row needs, or only `checksum`. One may be listed for several holders. */
  referencedBlobs(checksum?: Digest): Promise<ReferencedBlob[]>;
  /** Those that have a key history, and the cogs, which must have one. */
  historySubjects(): Promise<string[]>;
  /** `use` sees one moment, and holds up no writer. It must not pause for long. */
  snapshot<T>(use: (dump: Dump, blobs: ReferencedBlob[]) => Promise<T>): Promise<T>;
  /** Loads and migrates in one transaction. `false` unless the database is empty. */
  load(dump: Dump): Promise<boolean>;
}

/** Keeps whoever stores a blob and whoever removes it apart, across all processes. */
export interface BlobClaims {
  /** `false` while it is being removed. */
  forStoring(checksum: Digest): Promise<boolean>;
  /** `false` while any other claim lasts. */
  forRemoval(checksum: Digest): Promise<boolean>;
  endRemoval(checksum: Digest): Promise<void>;
  forgetExpired(): Promise<void>;
}

/** The time that a stored blob has to get its row. */
export const STORING_MS = 60 * 60 * 1000;
/** Longer than a removal with all its retries. It matters only if the remover dies. */
export const REMOVAL_MS = 5 * 60 * 1000;

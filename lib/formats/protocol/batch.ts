// The two batch routes. A reply may omit any item, since the client can get it from the plain routes.

import * as v from "valibot";
import { LIMITS } from "../../base/limits.ts";
import type { Proof } from "../log/index.ts";
import { type Digest, isDigest } from "../signing/index.ts";
import { DigestSchema, IndexDependencySchema, NameSchema } from "./schemas.ts";

export const BATCH_INDEX_PATH = "/v1/batch/index";
export const BATCH_BLOBS_PATH = "/v1/batch/blobs";

// These start the lines of the guessed archives and of the proof; no cog's name can start like them.
const GUESS_MARK = "? ";
const PROOF_MARK = "! ";

const { req, features, defaultFeatures } = IndexDependencySchema.entries;
const bounded = <Item>(item: v.GenericSchema<Item>): v.GenericSchema<readonly Item[]> =>
  v.pipe(v.array(item), v.maxLength(LIMITS.batchItems));

/** Without `req`, only that cog's entry is wanted; with it, also those that it probably leads to. */
const WantSchema = v.object({ name: NameSchema, req: v.optional(req), features, defaultFeatures });

/** The reply has a line for each cog: its name, its ETag and, unless `have` lists that ETag, its index. */
export const IndexBatchSchema = v.object({
  wants: bounded(WantSchema),
  have: v.optional(bounded(v.pipe(v.string(), v.maxLength(LIMITS.etagLength)))),
  /** Asks for a last line, with the archives that the resolution will probably choose. */
  guess: v.optional(v.boolean()),
  /** Asks for a line with the entries' proof. It is the value that `LOG_HEADER` would have. */
  log: v.optional(v.string()),
});

/** The reply has, for each archive, a line with its checksum and size, and then its bytes. A size of 0 leaves it out. */
export const BlobBatchSchema = v.object({
  checksums: bounded(DigestSchema),
  /** Adds the archives that an index batch with these wants would guess. */
  wants: v.optional(bounded(WantSchema)),
});

export type Want = v.InferOutput<typeof WantSchema>;

export interface IndexLine {
  readonly name: string;
  readonly etag: string;
  /** Empty if the client has this index already. */
  readonly json: string;
}

export function formatIndexLine({ name, etag, json }: IndexLine): string {
  return `${name} ${etag} ${json}\n`;
}

/** Skips whatever is not a whole line of that form. */
export function parseIndexLines(text: string): IndexLine[] {
  return text
    .split("\n")
    .slice(0, -1)
    .flatMap((line) => {
      const [start = "", name, etag] = /^([a-z0-9-]{1,64}) ("[\w-]{1,126}") /.exec(line) ?? [];
      return name && etag ? [{ name, etag, json: line.slice(start.length) }] : [];
    });
}

export function formatGuess(checksums: readonly Digest[]): string {
  return `${GUESS_MARK}${checksums.join(" ")}\n`;
}

export function parseGuess(text: string): Digest[] {
  const line = text.slice(text.lastIndexOf("\n", text.length - 2) + 1, -1);
  return line.startsWith(GUESS_MARK) ? line.split(" ", LIMITS.batchItems + 1).filter(isDigest) : [];
}

export function formatProofLine(proof: Proof): string {
  return `${PROOF_MARK}${JSON.stringify(proof)}\n`;
}

/** The JSON of the one proof for all the entries. It comes first, so that a reply that is cut does not look unlogged. */
export function proofLineOf(text: string): string | undefined {
  return text.startsWith(PROOF_MARK)
    ? text.slice(PROOF_MARK.length, text.indexOf("\n"))
    : undefined;
}

export function blobHeading(checksum: string, size: number): string {
  return `${checksum} ${size}\n`;
}

// Re-hashing an entry. Only the lock is believed: the entry's own record is one of the things checked.

import { existsSync, lstatSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { isDeepStrictEqual } from "node:util";
import {
  type ArchiveFile,
  checkSignature,
  contentDigest,
  OWN_FILES,
  type VerifiedArchive,
  verifyArchive,
} from "../archive/index.ts";
import { CogError } from "../base/errors/index.ts";
import { ifExists, piecesOfFile } from "../base/files/index.ts";
import { LIMITS } from "../base/limits.ts";
import type { Pin } from "../formats/lockfile/index.ts";
import { nameKey } from "../formats/names.ts";
import { describeRelease } from "../formats/protocol/index.ts";
import type { Digest } from "../formats/signing/index.ts";
import { ARCHIVE_FILE, readRecord, RECORD_FILE, TREE_FOLDER } from "./entry.ts";
import { fileChanges, hashTree } from "./hashes.ts";
import { recordedFiles } from "./recorded.ts";

type StoredPin = Pin & { readonly checksum: Digest };

export interface Damage {
  readonly path: string;
  /** Follows the path in a sentence: "was changed". */
  readonly problem: string;
}

export interface EntryCheck {
  readonly damage: readonly Damage[];
  /** The stored archive, if it is the lock's. */
  readonly archive: VerifiedArchive | undefined;
  /** What the tree should hold, if that can be proven. */
  readonly files: readonly ArchiveFile[] | undefined;
}

const WORDS = { changed: "was changed", missing: "is missing", added: "was added" } as const;

/** Throws if the entry is whole, but not the cog that the lock says it is. */
export async function checkEntry(folder: string, pin: StoredPin): Promise<EntryCheck> {
  const damage: Damage[] = [];
  const archivePath = join(folder, ARCHIVE_FILE);
  const archive = isArchived(pin, folder) ? await archiveAt(archivePath, pin) : undefined;
  if (archive) refuseOtherCog(pin, archive);
  else if (isArchived(pin, folder)) damage.push(changedOrMissing(archivePath));
  const recorded = recordedFiles(folder);
  const files = archive?.files ?? (recorded && isContent(recorded, pin) ? recorded : undefined);
  const inTree = checkFiles(join(folder, TREE_FOLDER), pin, { archive, files });
  // Without its archive, most of an archived cog's record can be checked against nothing.
  const canJudge = archive !== undefined || !isArchived(pin, folder);
  const isTrue = files && recorded && fileChanges(files, recorded).length === 0;
  if (canJudge && !(isTrue && recordSays(folder, pin, archive)))
    damage.push(changedOrMissing(join(folder, RECORD_FILE)));
  return { damage: [...damage, ...inTree], archive, files };
}

/** How the files in `folder`, a tree or a copy of one, differ from the lock's. */
export function checkFiles(
  folder: string,
  pin: StoredPin,
  { archive, files }: Partial<Omit<EntryCheck, "damage">> = {},
): Damage[] {
  if (!ifExists(() => lstatSync(folder))?.isDirectory()) return [changedOrMissing(folder)];
  const found = hashTree(folder);
  const changes = (files ? fileChanges(files, found) : []).map(({ path, change }) => ({
    path: join(folder, path),
    problem: WORDS[change],
  }));
  if (archive || changes.length > 0) return changes;
  if (!isContent(found, pin))
    return [{ path: folder, problem: "does not hold the files that the lock names" }];
  const isSigned = !isArchived(pin) || hasSignature(folder, pin, found);
  return isSigned ? [] : [changedOrMissing(join(folder, OWN_FILES.signature))];
}

/** A tree's address is its `content`. A lock from another tool may not say, and then the entry must. */
function isArchived({ origin, checksum, content }: StoredPin, entry?: string): boolean {
  if (origin.kind !== "ipfs") return origin.kind === "registry";
  if (content) return content !== checksum;
  return entry !== undefined && existsSync(join(entry, ARCHIVE_FILE));
}

function isContent(files: readonly ArchiveFile[], pin: StoredPin): boolean {
  // A line feed in a name could stand for several lines of the digest.
  if (files.some(({ path, sha256 }) => path.includes("\n") || sha256.length !== 64)) return false;
  const covered = files.filter(({ path }) => !isArchived(pin) || path !== OWN_FILES.signature);
  return contentDigest(covered) === (pin.content ?? pin.checksum);
}

function hasSignature(folder: string, pin: StoredPin, found: readonly ArchiveFile[]): boolean {
  const { name, version, content, signer } = pin;
  const size = found.find(({ path }) => path === OWN_FILES.signature)?.size ?? 0;
  if (!content || size === 0 || size > LIMITS.signatureBytes) return false;
  try {
    const bytes = readFileSync(join(folder, OWN_FILES.signature));
    const key = checkSignature(bytes, { name, version, content });
    return key === (signer ?? key);
  } catch (error) {
    if (error instanceof CogError) return false;
    throw error;
  }
}

async function archiveAt(path: string, { checksum }: Pin): Promise<VerifiedArchive | undefined> {
  if (!ifExists(() => lstatSync(path))?.isFile()) return undefined;
  try {
    return await verifyArchive(Readable.from(piecesOfFile(path)), { checksum });
  } catch (error) {
    if (error instanceof CogError) return undefined;
    throw error;
  }
}

function recordSays(folder: string, pin: StoredPin, archive: VerifiedArchive | undefined): boolean {
  const record = readRecord(folder);
  const { name, version } = archive?.manifest.cog ?? pin;
  const release: unknown = archive && JSON.parse(JSON.stringify(describeRelease(archive)));
  return isDeepStrictEqual(
    [record?.name, record?.version, record?.content, record?.release],
    [name, version, archive?.content ?? pin.checksum, release],
  );
}

function refuseOtherCog(pin: Pin, archive: VerifiedArchive): void {
  const { name, version } = archive.manifest.cog;
  const fact =
    nameKey(name) !== nameKey(pin.name) || version !== pin.version
      ? "checksum"
      : (["content", "signer"] as const).find((key) => pin[key] && pin[key] !== archive[key]);
  if (fact === undefined) return;
  throw new CogError(
    "checksum-mismatch",
    `the lock's ${fact} of \`${pin.name} ${pin.version}\` does not fit the archive that it names`,
    { hint: "the lock was altered; restore it from version control" },
  );
}

function changedOrMissing(path: string): Damage {
  return { path, problem: ifExists(() => lstatSync(path)) ? WORDS.changed : WORDS.missing };
}

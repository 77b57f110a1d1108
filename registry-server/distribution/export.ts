import { existsSync, readFileSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import * as v from "valibot";
import { CogError, inContext } from "../../lib/base/errors/index.ts";
import {
  ifExists,
  makeFolder,
  removeFile,
  renamePath,
  temporaryName,
  writeAtomic,
} from "../../lib/base/files/index.ts";
import { detachProofs } from "../../lib/formats/log/index.ts";
import type { Archive, Blobs, Storage } from "../storage/index.ts";
import { type Proved, type Prover, RENEWAL_SECONDS } from "../transparency/index.ts";
import { contentsOf, LOG_FOLDER } from "./export-contents.ts";
import { verified } from "./verified.ts";

/** Lists the files that exports wrote, which are the only ones that an export replaces or removes. */
const LEDGER = ".cog-export.json";
const OWN_PATH = /^v1\/(advisories|index\/[\w-]+|blobs\/sha256\/[0-9a-f]{64}|log(\/\w+(\.p)?)+)$/;
const LedgerSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({ format: v.literal(1), files: v.array(v.pipe(v.string(), v.regex(OWN_PATH))) }),
);

/** Counts archives, index entries and the list of advisories, but not the log or a renewed proof. */
export interface Exported {
  written: number;
  unchanged: number;
  removed: number;
  /** The files that do not match the log, as after an edit of the database. */
  unproved: string[];
}

export async function writeExport(
  storage: Storage,
  prover: Prover,
  folder: string,
): Promise<Exported> {
  const earlier = readLedger(folder);
  const contents = await contentsOf(storage.metadata, prover, earlier);
  for (const path of contents.keys()) {
    if (earlier.has(path) || !existsSync(join(folder, path))) continue;
    throw new CogError("foreign-file", `${join(folder, path)} was not written by an export`, {
      hint: "move it away, or export to another folder",
    });
  }
  // First, so that the next run knows the files of one that is interrupted.
  writeLedger(folder, new Set([...earlier, ...contents.keys()]));
  const [written, unproved]: [string[], string[]] = [[], []];
  for (const [path, content] of contents) {
    const file = join(folder, path);
    if ("proof" in content) {
      if (!content.isLogged) unproved.push(path);
      const outcome = compareReply(file, content);
      if (outcome !== "unchanged") writeAtomic(file, content.bytes);
      if (outcome === "written") written.push(path);
    } else if (!isCurrent(file, content)) {
      if (Buffer.isBuffer(content)) writeAtomic(file, content);
      else await copyArchive(storage.blobs, content, file);
      written.push(path);
    }
  }
  // In this order, entries go before the archives that they name.
  const gone = [...earlier]
    .filter((path) => !contents.has(path))
    .sort()
    .reverse();
  for (const path of gone) removeFile(join(folder, path));
  writeLedger(folder, contents.keys());
  const counted = (paths: Iterable<string>): number =>
    [...paths].filter((path) => !path.startsWith(LOG_FOLDER)).length;
  const unchanged = counted(contents.keys()) - counted(written);
  return { written: counted(written), unchanged, removed: counted(gone), unproved };
}

function isCurrent(file: string, content: Archive | Buffer): boolean {
  if (!Buffer.isBuffer(content)) return ifExists(() => statSync(file))?.size === content.size;
  return ifExists(() => readFileSync(file))?.equals(content) ?? false;
}

/** `renewed` if only the proof has to change. A proof that is young and under the same checkpoint stays. */
function compareReply(
  file: string,
  { served, proof }: Proved,
): "written" | "renewed" | "unchanged" {
  const { body, proofs } = detachProofs(ifExists(() => readFileSync(file, "utf8")) ?? "");
  if (body !== served.body) return "written";
  const [own, ...others] = proofs;
  const isYoung =
    own?.checkpoint === proof.checkpoint && Math.abs(proof.time - own.time) < RENEWAL_SECONDS;
  return isYoung && isDeepStrictEqual(others, served.proofs) ? "unchanged" : "renewed";
}

async function copyArchive(blobs: Blobs, archive: Archive, file: string): Promise<void> {
  const temporary = temporaryName(file);
  makeFolder(dirname(file));
  try {
    const bytes = await blobs.read(archive.checksum, { start: 0, end: archive.size - 1 });
    await writeFile(temporary, verified(bytes, archive), { flag: "wx", flush: true });
    renamePath(temporary, file);
  } catch (error) {
    throw inContext(error, `cannot export ${archive.checksum}`, "run `cog registry check`");
  } finally {
    removeFile(temporary);
  }
}

function readLedger(folder: string): Set<string> {
  const file = join(folder, LEDGER);
  const text = ifExists(() => readFileSync(file, "utf8"));
  if (text === undefined) return new Set();
  const ledger = v.safeParse(LedgerSchema, text);
  if (ledger.success) return new Set(ledger.output.files);
  throw new CogError("invalid-export", `${file} is damaged, or from a newer cog`, {
    hint: "export to a new folder",
  });
}

function writeLedger(folder: string, files: Iterable<string>): void {
  writeAtomic(join(folder, LEDGER), JSON.stringify({ format: 1, files: [...files] }));
}

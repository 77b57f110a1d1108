import { existsSync, readFileSync, statSync } from "node:fs";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import * as v from "valibot";
import { CogError, inContext } from "../../lib/base/errors/index.ts";
import { ifExists, temporaryName, writeAtomic } from "../../lib/base/files/index.ts";
import { digestHex } from "../../lib/formats/signing/index.ts";
import { readAdvisories } from "../domain/advisories.ts";
import { readIndex } from "../domain/cogs.ts";
import type { Archive, Blobs, Storage } from "../storage/index.ts";
import { mirroredAdvisories } from "./mirrored-advisories.ts";
import { parseMirrored } from "./mirrored-entry.ts";
import { verified } from "./verified.ts";

/** Lists the files that exports wrote, which are the only ones that an export replaces or removes. */
const LEDGER = ".cog-export.json";
const OWN_PATH = /^v1\/(advisories|index\/[\w-]+|blobs\/sha256\/[0-9a-f]{64})$/;
const LedgerSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({ format: v.literal(1), files: v.array(v.pipe(v.string(), v.regex(OWN_PATH))) }),
);

export interface Exported {
  written: number;
  unchanged: number;
  removed: number;
}

type Contents = Map<string, Archive | string>;

export async function writeExport(storage: Storage, folder: string): Promise<Exported> {
  const earlier = readLedger(folder);
  const contents = await contentsOf(storage);
  for (const path of contents.keys()) {
    if (earlier.has(path) || !existsSync(join(folder, path))) continue;
    throw new CogError("foreign-file", `${join(folder, path)} was not written by an export`, {
      hint: "move it away, or export to another folder",
    });
  }
  // First, so that the next run knows the files of one that is interrupted.
  writeLedger(folder, new Set([...earlier, ...contents.keys()]));
  let written = 0;
  for (const [path, content] of contents) {
    const file = join(folder, path);
    if (isCurrent(file, content)) continue;
    if (typeof content === "string") writeAtomic(file, content);
    else await copyArchive(storage.blobs, content, file);
    written++;
  }
  // In this order, entries go before the archives that they name.
  const gone = [...earlier]
    .filter((path) => !contents.has(path))
    .sort()
    .reverse();
  for (const path of gone) await rm(join(folder, path), { force: true });
  writeLedger(folder, contents.keys());
  return { written, unchanged: contents.size - written, removed: gone.length };
}

/** In the order of writing: each archive comes before the entry that names it. */
async function contentsOf({ metadata }: Storage): Promise<Contents> {
  const contents: Contents = new Map();
  const add = ({ checksum, size }: Archive): unknown =>
    contents.set(`v1/blobs/sha256/${digestHex(checksum)}`, { checksum, size });
  const advisories = await mirroredAdvisories(metadata.mirrored);
  contents.set("v1/advisories", await readAdvisories(metadata, advisories));
  const stored = new Set(
    (await metadata.mirrored.storedArchives()).map(({ checksum }) => checksum),
  );
  for (const key of await metadata.mirrored.names()) {
    const body = (await metadata.mirrored.reply(key))?.body;
    if (!body) continue;
    for (const release of parseMirrored(body).versions)
      if (stored.has(release.checksum)) add(release);
    contents.set(`v1/index/${key}`, body);
  }
  for (const key of await metadata.cogKeys()) {
    const index = await readIndex(metadata, key);
    index.versions.forEach(add);
    contents.set(`v1/index/${key}`, JSON.stringify(index));
  }
  return contents;
}

function isCurrent(file: string, content: Archive | string): boolean {
  return typeof content === "string"
    ? ifExists(() => readFileSync(file, "utf8")) === content
    : ifExists(() => statSync(file))?.size === content.size;
}

async function copyArchive(blobs: Blobs, archive: Archive, file: string): Promise<void> {
  const temporary = temporaryName(file);
  await mkdir(dirname(file), { recursive: true });
  try {
    const bytes = await blobs.read(archive.checksum, { start: 0, end: archive.size - 1 });
    await writeFile(temporary, verified(bytes, archive), { flag: "wx", flush: true });
    await rename(temporary, file);
  } catch (error) {
    throw inContext(error, `cannot export ${archive.checksum}`, "run `cog registry check`");
  } finally {
    await rm(temporary, { force: true });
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

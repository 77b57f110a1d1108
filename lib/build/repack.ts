// Makes archives for cogs that have none that the compiler accepts. Build metadata in the
// version keeps them apart from every published one in its cache.

import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import * as v from "valibot";
import { PathSet, type TarballEntry, writeTarball } from "../archive/index.ts";
import { type CachedArchive, cachedArchivePath } from "../store/compiler-cache/index.ts";
import { CogError } from "../base/errors/index.ts";
import {
  hashFile,
  ifAllowed,
  makeFolder,
  removeFile,
  removeTree,
  temporaryName,
  writeAtomic,
  renamePath,
} from "../base/files/index.ts";
import { exceededLimits, isLoadedSource, loadableName } from "../archive/loader/index.ts";
import type { Reporter } from "../base/reporter.ts";
import { sha256Hex, toDigest } from "../formats/signing/index.ts";
import { count, firstOf } from "../base/text/index.ts";
import { tomlString } from "../base/toml/index.ts";
import { changedSources, type Sources, mountedFiles } from "./sources.ts";

const FORMAT = 1;
const RECORD_FILE = ".cog-repacked.json";
const TAG = /[+.]cog\.([0-9a-f]{8})\.[0-9a-f]{16}$/;
const RecordSchema = v.object({
  format: v.literal(FORMAT),
  store: v.string(),
  root: v.string(),
  sha256: v.string(),
});

export interface RepackPlace {
  /** The compiler's cache. */
  readonly cache: string;
  readonly store: string;
  /** The project's root folder. */
  readonly root: string;
  readonly reporter: Reporter;
}

/** Puts an archive of `sources` into the compiler's cache. It lists no dependencies: the view's manifest does. */
export async function repack(
  cog: Pick<CachedArchive, "name" | "version">,
  sources: Sources,
  { cache, store, root, reporter }: RepackPlace,
): Promise<CachedArchive> {
  const project = sha256Hex(JSON.stringify([store, root])).slice(0, 8);
  const tag = `cog.${project}.${sha256Hex(`${FORMAT} ${sources.content}`).slice(0, 16)}`;
  const name = loadableName(cog.name);
  const version = `${cog.version}${cog.version.includes("+") ? "." : "+"}${tag}`;
  const path = cachedArchivePath(cache, { name, version });
  const known = readRecord(dirname(path))?.sha256;
  if (
    known !== undefined &&
    ifAllowed(() => fs.lstatSync(path).isFile() && hashFile(path).sha256) === known
  )
    return { name, version, checksum: toDigest(known) };

  dropSuperseded(join(cache, name), project);
  makeFolder(dirname(path));
  const temporary = temporaryName(path);
  try {
    await writeTarball(
      withinLimits(manifestEntry(name, version), entriesOf(cog.name, sources, reporter)),
      temporary,
    );
    const { sha256 } = hashFile(temporary);
    const record = JSON.stringify({ format: FORMAT, store, root, sha256 });
    writeAtomic(join(dirname(path), RECORD_FILE), record, { disposable: true });
    renamePath(temporary, path);
    return { name, version, checksum: toDigest(sha256) };
  } catch (error) {
    const isChanged = error instanceof CogError && error.code === "file-changed";
    throw isChanged ? changedSources(sources.isLocal, sources.folder) : error;
  } finally {
    removeFile(temporary);
  }
}

/** The folders in the compiler's cache that hold what `store` has repacked, each with its project. */
export function listRepacked(cache: string, store: string): { folder: string; root: string }[] {
  return foldersIn(cache)
    .flatMap(foldersIn)
    .flatMap((folder) => {
      const record = TAG.test(folder) ? readRecord(folder) : undefined;
      return record?.store === store ? { folder, root: record.root } : [];
    });
}

function manifestEntry(name: string, version: string): TarballEntry {
  const source = Buffer.from(
    `[cog]\nname = ${tomlString(name)}\nversion = ${tomlString(version)}\n`,
  );
  return { path: "verum.toml", source, size: source.length, sha256: sha256Hex(source) };
}

function entriesOf(name: string, sources: Sources, reporter: Reporter): TarballEntry[] {
  const paths = new PathSet();
  const refused: string[] = [];
  const entries = mountedFiles(sources).flatMap(({ path, own, size, sha256 }) => {
    const problem = paths.add(path);
    if (problem !== undefined && isLoadedSource(path)) refused.push(problem);
    return problem ? [] : { path, size, sha256, source: { file: join(sources.folder, own) } };
  });
  if (refused.length > 0) {
    const heading = `\`${name}\` is mounted without ${count(refused.length, "source")} whose name no archive can hold`;
    reporter.warn([heading, ...firstOf(refused)].join("\n  "));
  }
  return entries;
}

/** All files, or only those that the compiler loads if all would exceed its limits. */
function withinLimits(manifest: TarballEntry, files: readonly TarballEntry[]): TarballEntry[] {
  const all = [manifest, ...files];
  // Twice the bytes leave room for the headers, and for files that do not compress.
  const mostPacked = 2 * all.reduce((total, { size }) => total + size, 0);
  return exceededLimits(all, mostPacked).length === 0
    ? all
    : [manifest, ...files.filter(({ path }) => isLoadedSource(path))];
}

/** Every edit makes a new archive. The latest stays, since a compiler may be about to read it. */
function dropSuperseded(nameFolder: string, project: string): void {
  const ours = foldersIn(nameFolder)
    .filter((folder) => TAG.exec(basename(folder))?.[1] === project)
    .map((folder) => ({ folder, time: ifAllowed(() => fs.statSync(folder).mtimeMs) ?? 0 }))
    .sort((left, right) => right.time - left.time);
  for (const { folder } of ours.slice(1)) ifAllowed(() => removeTree(folder));
}

function readRecord(folder: string): v.InferOutput<typeof RecordSchema> | undefined {
  try {
    return v.parse(RecordSchema, JSON.parse(fs.readFileSync(join(folder, RECORD_FILE), "utf8")));
  } catch {
    return undefined;
  }
}

function foldersIn(folder: string): string[] {
  const entries = ifAllowed(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
  return entries.flatMap((entry) => (entry.isDirectory() ? join(folder, entry.name) : []));
}

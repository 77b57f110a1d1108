import { existsSync, lstatSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import { ifExists, refuseBrokenLink } from "../../base/files/index.ts";
import { findVendored } from "../../install/index.ts";
import { cogsFolder, type Link, pathCogFiles, readCogsFolder } from "../../store/link/index.ts";
import type { LockedCog, LockFile } from "../../formats/lockfile/index.ts";
import { nameKey } from "../../formats/names.ts";
import { LocalPaths, type Project } from "../../project/index.ts";
import type { Digest } from "../../formats/signing/index.ts";
import {
  checkEntry,
  checkFiles,
  type Damage,
  type EntryCheck,
  fileChanges,
  hashTree,
} from "../../store/index.ts";
import { checkVendored } from "../../install/vendor/index.ts";
import { checkBuilds } from "./builds.ts";
import { checkCompilerCache, checkCompilerTables, registryArchives } from "./compiler.ts";

export interface Finding extends Damage {
  readonly cog: string;
}

export interface StoredCog {
  readonly pin: LockedCog & { readonly checksum: Digest };
  /** Absent where the store lacks the cog. */
  readonly check: EntryCheck | undefined;
}

export interface Survey {
  readonly findings: readonly Finding[];
  /** What `target/cogs` should hold. */
  readonly links: readonly Link[];
  /** The locked cogs that belong in the store, by name. */
  readonly stored: ReadonlyMap<string, StoredCog>;
  /** Whether some finding is about `target/cogs` itself. */
  readonly isMisplaced: boolean;
  /** The findings about what cog did not put in `target/cogs`, which a repair leaves alone. */
  readonly foreign: readonly Finding[];
  /** The findings about the lock itself, which only an install rewrites. */
  readonly inLock: readonly Finding[];
  /** The vendor folder, if some finding is about it. */
  readonly damagedVendor: string | undefined;
}

/** Needs no network and changes nothing. */
export async function surveyProject(
  context: Context,
  project: Project,
  lock: LockFile,
): Promise<Survey> {
  const root = project.root.folder;
  refuseBrokenLink(context.store.folder);
  const stored = await checkStored(context, lock);
  const known = knownLinks(context, project, lock);
  const { folder, installed, entries } = readCogsFolder(root);
  if (installed === undefined || !existsSync(folder)) {
    throw new CogError("not-installed", "the project has not been installed", {
      hint: "run `cog install` first",
    });
  }
  const present = [...entries.keys()].filter((name) => !name.startsWith("."));
  const expected = new Set([...installed.names, ...present, ...alwaysLinked(project)].map(nameKey));
  const links = [...known.values()].filter(({ name }) => expected.has(nameKey(name)));

  const misplaced = links.flatMap((link) => {
    const path = join(cogsFolder(root), link.name);
    const cog = stored.get(link.name);
    const entry = entries.get(link.name);
    const damage =
      entry?.isReplaceable && entry.target === undefined
        ? checkCopy(path, link, cog)
        : checkLink(path, link, entry?.target);
    return damage.map((found) => ({ cog: link.name, ...found }));
  });
  for (const name of present.filter((found) => !known.has(found))) {
    const path = join(cogsFolder(root), name);
    // A plain file cannot be taken for a cog.
    if (!lstatSync(path).isFile())
      misplaced.push({ cog: name, path, problem: "is not in the lock" });
  }
  const damaged = [...stored].flatMap(([cog, { check }]) =>
    (check?.damage ?? []).map((found) => ({ cog, ...found })),
  );
  const vendor = findVendored(project.root);
  const unvendored = vendor === undefined ? [] : await checkVendored(context, lock.cogs, vendor);
  // An image may hold copies without a store, and then has no archives.
  const inStore = links.flatMap(({ name }) => stored.get(name) ?? []).filter(({ check }) => check);
  const uncached = checkCompilerCache(context, lock, registryArchives(inStore));
  const inLock = checkCompilerTables(lock);
  return {
    findings: [
      ...inLock,
      ...damaged,
      ...misplaced,
      ...uncached,
      ...checkBuilds(root),
      ...unvendored,
    ],
    inLock,
    damagedVendor: unvendored.length > 0 ? vendor : undefined,
    links,
    stored,
    foreign: misplaced.filter(
      ({ cog }) => entries.get(cog)?.[known.has(cog) ? "isReplaceable" : "isRemovable"] === false,
    ),
    isMisplaced: misplaced.length > 0,
  };
}

async function checkStored({ store }: Context, lock: LockFile): Promise<Map<string, StoredCog>> {
  const stored = new Map<string, StoredCog>();
  const refuse = (problem: string): CogError =>
    new CogError("lock-needed", `there is nothing to verify against: ${problem}`, {
      hint: "run `cog install` first",
    });
  if (lock.saved === undefined) throw refuse(`there is no ${lock.path}`);
  if (lock.form === "conflicted") throw refuse("the lock has git conflict markers");
  if (lock.form === "verum") throw refuse("`verum` has rewritten the lock without cog's pins");
  for (const { checksum, ...cog } of lock.cogs) {
    if (cog.origin.kind === "path") continue;
    if (checksum === undefined) throw refuse(`the lock has no checksum for \`${cog.name}\``);
    const [pin, folder] = [{ ...cog, checksum }, store.entryFolder(checksum)];
    const check = existsSync(folder) ? await checkEntry(folder, pin) : undefined;
    stored.set(pin.name, { pin, check });
  }
  return stored;
}

/** What every install links, whichever members and features it chooses. */
function alwaysLinked({ members }: Project): string[] {
  const [first = [], ...others] = members.map(({ manifest }) =>
    manifest.dependencies.flatMap(({ name, optional, kind }) =>
      optional || kind === "dev" ? [] : nameKey(name),
    ),
  );
  return first.filter((name) => others.every((names) => names.includes(name)));
}

/** Where each name that may be in `target/cogs` should lead. */
function knownLinks({ store }: Context, project: Project, lock: LockFile): Map<string, Link> {
  const paths = new LocalPaths(project, lock.cogs);
  const links = lock.cogs.flatMap(({ name, origin, checksum }): Link | [] => {
    if (origin.kind === "path")
      return { name, folder: paths.folderOf(origin.path), isRelative: true };
    return checksum ? { name, folder: store.treeFolder(checksum), isRelative: false } : [];
  });
  for (const { manifest, folder } of project.members)
    links.push({ name: manifest.cog.name, folder, isRelative: true });
  return new Map(links.map((link) => [link.name, link]));
}

function checkLink(path: string, link: Link, target: string | undefined): Damage[] {
  if (target === undefined)
    return [{ path, problem: existsSync(path) ? "is not cog's link or copy" : "is missing" }];
  if (!existsSync(path)) return [{ path, problem: `leads to ${target}, which does not exist` }];
  const [found, wanted] = [path, link.folder].map((place) =>
    ifExists(() => statSync(place, { bigint: true })),
  );
  const isRight = found?.ino === wanted?.ino && found?.dev === wanted?.dev;
  return isRight ? [] : [{ path, problem: `leads to ${target}, not to ${link.folder}` }];
}

function checkCopy(path: string, link: Link, cog: StoredCog | undefined): Damage[] {
  if (cog) return checkFiles(path, cog.pin, cog.check);
  // An image may hold the copy of a path dependency without its source.
  if (!existsSync(link.folder)) return [];
  return fileChanges(pathCogFiles(link.folder), hashTree(path)).map((changed) => ({
    path: join(path, changed.path),
    problem: `is not as in ${link.folder}`,
  }));
}

import { lstatSync } from "node:fs";
import { basename } from "node:path";
import { readBuildRecord } from "../../build/index.ts";
import { removeCached } from "../../store/compiler-cache/index.ts";
import type { Context } from "../../sources/context.ts";
import { systemCode } from "../../base/errors/index.ts";
import { ifAllowed, ifExists, removeAtomic, removeTree } from "../../base/files/index.ts";
import { savedLockPath, savedLocksFolder } from "../../formats/lockfile/index.ts";
import { readRecord } from "../../store/index.ts";
import { exclusively } from "../../base/tasks/index.ts";
import { ownInCompilerCache } from "./compiler.ts";
import { findProjectsInUse } from "./projects-in-use.ts";
import { listParts, type Part, pathsIn, type Usage, usageOf } from "./parts.ts";

/** A temporary folder older than this is abandoned, even if a process with its pid is running. */
const LONGEST_WORK_MS = 24 * 60 * 60 * 1000;

interface Removed {
  readonly removed: readonly Usage[];
  readonly paths: readonly string[];
}

interface Entry {
  readonly part: Part;
  readonly path: string;
  /** `NAME VERSION`, if the entry has a readable record. */
  readonly cog: string | undefined;
}

interface Pruned extends Removed {
  readonly entries: readonly Entry[];
  readonly projects: readonly string[];
}

/** Removes the cogs and builds that no existing project uses, and what dead processes left. */
export function pruneStore(context: Context, dryRun: boolean): Promise<Pruned> {
  const { home, store } = context;
  return store.whileUnused(async () => {
    const { roots, used, damagedRecords } = findProjectsInUse(store.folder);
    const parts = chosen(
      context,
      (path) => !used.has(basename(path)),
      (root) => !roots.includes(root),
    );
    for (const cache of ["index", "git", "other"] as const) parts.delete(cache);
    const entries = [...parts].flatMap(([part, paths]) =>
      paths.map((path) => ({ part, path, cog: cogAt(part, path) })),
    );
    const result = { ...described(parts), entries, projects: roots };
    if (dryRun) return result;
    await remove(context, parts);
    damagedRecords.forEach(removeTree);
    const kept = new Set(roots.map((root) => savedLockPath(home.folder, root)));
    for (const copy of pathsIn(savedLocksFolder(home.folder)))
      if (!kept.has(copy)) removeTree(copy);
    return result;
  });
}

/** The records of projects stay: they are tiny, and an install that has nothing to do writes none. */
export function cleanCache(context: Context): Promise<Removed> {
  return context.store.whileUnused(async () => {
    const parts = chosen(
      context,
      () => true,
      () => true,
    );
    const result = described(parts);
    await remove(context, parts);
    return result;
  });
}

function chosen(
  context: Context,
  isUnwanted: (path: string) => boolean,
  isUnwantedProject: (root: string) => boolean,
): Map<Part, string[]> {
  const parts = new Map(
    [...listParts(context)].map(([part, paths]) => [
      part,
      paths.filter(part === "temporary" ? isAbandoned : isUnwanted),
    ]),
  );
  return parts.set(
    "compiler",
    ownInCompilerCache(context, parts.get("cogs") ?? [], isUnwantedProject),
  );
}

function described(parts: ReadonlyMap<Part, readonly string[]>): Removed {
  return { removed: usageOf(parts), paths: [...parts.values()].flat() };
}

function cogAt(part: Part, path: string): string | undefined {
  try {
    const { name, version } = (part === "builds" ? readBuildRecord(path) : readRecord(path)) ?? {};
    if (typeof name === "string" && typeof version === "string") return `${name} ${version}`;
  } catch (error) {
    // An entry whose record cannot be read must still be removable.
    if (!systemCode(error)) throw error;
  }
  return undefined;
}

async function remove(
  { reporter }: Context,
  parts: ReadonlyMap<Part, readonly string[]>,
): Promise<void> {
  const onWait = (): void => reporter.status("Waiting", "for a command that uses a git cache");
  for (const [part, paths] of parts) {
    for (const path of paths) {
      if (part === "git")
        await exclusively(path, onWait, () => Promise.resolve(removeAtomic(path)));
      else if (part === "compiler") ifAllowed(() => removeCached(path));
      else removeAtomic(path);
    }
  }
}

function isAbandoned(path: string): boolean {
  const pid = Number(/^(\d+)-/.exec(basename(path))?.[1] ?? process.pid);
  const age = Date.now() - (ifExists(() => lstatSync(path).mtimeMs) ?? 0);
  if (pid === process.pid || age > LONGEST_WORK_MS) return true;
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) !== "EPERM";
  }
}

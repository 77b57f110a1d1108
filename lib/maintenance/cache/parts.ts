import { lstatSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import type { Context } from "../../sources/context.ts";
import { ifExists, refuseBrokenLink } from "../../base/files/index.ts";
import { ownInCompilerCache } from "./compiler.ts";

export type Part = "cogs" | "builds" | "compiler" | "temporary" | "index" | "git" | "other";

export interface Usage {
  readonly part: Part;
  readonly count: number;
  /** The sum of the files' lengths. */
  readonly bytes: number;
}

export function cachesFolder({ home }: Context): string {
  return join(home.folder, "cache/cog-v1");
}

/** The paths of what each part holds, except for the compiler's cache. */
export function listParts(context: Context): Map<Part, string[]> {
  const [store, caches] = [context.store.folder, cachesFolder(context)];
  for (const folder of [store, caches]) refuseBrokenLink(folder);
  return new Map([
    ["cogs", pathsIn(join(store, "cogs"))],
    ["builds", pathsIn(join(store, "builds"))],
    ["temporary", pathsIn(join(store, "tmp"))],
    ["index", pathsIn(join(caches, "index"))],
    ["git", pathsIn(join(caches, "git"))],
    ["other", pathsIn(caches).filter((path) => !["index", "git"].includes(basename(path)))],
  ]);
}

export function measure(context: Context): Usage[] {
  const parts = listParts(context);
  return usageOf(
    parts.set(
      "compiler",
      ownInCompilerCache(context, parts.get("cogs") ?? [], () => true),
    ),
  );
}

export function usageOf(parts: ReadonlyMap<Part, readonly string[]>): Usage[] {
  return [...parts].map(([part, paths]) => ({
    part,
    count: paths.length,
    bytes: sizeOf(part === "compiler" ? paths.filter(isCopy) : paths).bytes,
  }));
}

/** A hard link to the store takes no room of its own. */
function isCopy(path: string): boolean {
  const stats = ifExists(() => lstatSync(path));
  return !stats?.isFile() || stats.nlink === 1;
}

export function pathsIn(folder: string): string[] {
  return (ifExists(() => readdirSync(folder)) ?? []).sort().map((name) => join(folder, name));
}

/** Counts the files and links in `paths`, and adds up their lengths. Links are not followed. */
export function sizeOf(paths: readonly string[]): { files: number; bytes: number } {
  const size = { files: 0, bytes: 0 };
  const add = (path: string): void => {
    const stats = ifExists(() => lstatSync(path));
    if (stats?.isDirectory()) pathsIn(path).forEach(add);
    else if (stats) {
      size.files++;
      size.bytes += stats.size;
    }
  };
  paths.forEach(add);
  return size;
}

import { lstatSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import type { Context } from "../../sources/context.ts";
import { ifExists } from "../../base/files/index.ts";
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
    bytes: bytesOf(part === "compiler" ? paths.filter(isCopy) : paths),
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

function bytesOf(paths: readonly string[]): number {
  let bytes = 0;
  for (const path of paths) {
    const stats = ifExists(() => lstatSync(path));
    bytes += stats?.isDirectory() ? bytesOf(pathsIn(path)) : (stats?.size ?? 0);
  }
  return bytes;
}

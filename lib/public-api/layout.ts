// Which files hold API, and which module each one is.

import { isLoadedSource } from "../archive/loader/index.ts";

const NOT_API = new Set(["tests", "benches", "examples", "target", "build.vr", "main.vr"]);
const PROGRAMS = /^src\/(main\.vr$|bin\/)/;

export function isApiSource(path: string): boolean {
  const lower = path.toLowerCase();
  const parts = lower.split("/");
  if (!lower.endsWith(".vr") || parts.some((part) => part.startsWith("."))) return false;
  if (path.startsWith("src/") && !isLoadedSource(path)) return false;
  return !NOT_API.has(parts[0] ?? "") && !PROGRAMS.test(lower);
}

/** The compiler loads only `src/`, so other files count only in a cog that has no source there. */
export function mountedAmong(files: readonly string[]): (file: string) => boolean {
  return files.some(isLoadedSource) ? isLoadedSource : () => true;
}

/** The module of `lib.vr`. Users mount it by this name, but within the cog it also plays the root. */
export const LIB = "lib";

export function modulePath(file: string): string[] {
  const parts = file.replace(/\.vr$/i, "").split("/");
  if (parts.length > 1 && parts[0] === "src") parts.shift();
  if (parts.at(-1) === "mod") parts.pop();
  return parts;
}

export function childPath(parent: string, name: string): string {
  return parent === "" ? name : `${parent}.${name}`;
}

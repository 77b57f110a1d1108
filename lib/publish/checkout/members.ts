import { basename, dirname, posix, relative, sep } from "node:path";
import picomatch from "picomatch";
import { isManifestName, type ManifestFile } from "../../formats/manifest/index.ts";
import type { Checkouts } from "./checkouts.ts";
import { gapAt, SUBMODULE_MODE } from "./tracked.ts";

/** The folders that a pattern in `[workspace] members` skips only because they are not checked out. */
export async function missingMembers(
  checkouts: Checkouts,
  { manifest }: ManifestFile,
): Promise<string[]> {
  const { members = [], exclude = [] } = manifest.workspace ?? {};
  const tidy = (pattern: string): string => posix.join(pattern.replaceAll("\\", "/"), ".");
  const isMember = picomatch(members.map(tidy), {
    ignore: exclude.map(tidy).flatMap((pattern) => [pattern, `${pattern}/**`]),
  });
  const tracked = (await checkouts.treesFor(checkouts.root)).flatMap((tree) => tree.tracked);
  return tracked.flatMap((entry) => {
    const { mode, place } = entry;
    const isSubmodule = mode === SUBMODULE_MODE;
    if (!(isSubmodule || isManifestName(basename(place))) || !gapAt(entry)) return [];
    const folder = relative(checkouts.root, isSubmodule ? place : dirname(place));
    return [folder.replaceAll(sep, "/")].filter((path) => isMember(path));
  });
}

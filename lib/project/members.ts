import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import picomatch from "picomatch";
import { CogError } from "../base/errors/index.ts";
import { ifAllowed, ifExists, relativePath, tidyPath } from "../base/files/index.ts";
import { LIMITS } from "../base/limits.ts";
import { findManifest, type ManifestFile } from "../formats/manifest/index.ts";

/** The folders that `[workspace] members` names, minus `exclude`, with links resolved, sorted. */
export function memberFolders(root: ManifestFile): string[] {
  const folders = [...matchMembers(root).values()].flat();
  return [...new Set(folders.map((folder) => realpathSync(folder)))].sort();
}

/** The folders with a manifest that each pattern leads to. Links in their paths are not resolved. */
export function matchMembers(
  root: ManifestFile,
  patterns: readonly string[] = root.manifest.workspace?.members ?? [],
  key: string = "members",
): Map<string, string[]> {
  const isExcluded = excludedBy(root);
  const onLink = linkCounter(root.path);
  const foldersOf = (pattern: string): string[] => {
    const isGlob = picomatch.scan(pattern).isGlob;
    return expand(root.folder, pattern.split("/"), onLink).filter((folder) => {
      // A member that is named outright stays, as in Cargo.
      if (isGlob && isExcluded(folder)) return false;
      if (findManifest(folder) !== undefined) return true;
      if (isGlob) return false;
      throw new CogError(
        "invalid-workspace",
        `the workspace member \`${pattern}\` has no verum.toml`,
        { hint: `correct \`${key}\` in ${root.path}` },
      );
    });
  };
  return new Map(patterns.map(tidyPath).map((pattern) => [pattern, foldersOf(pattern)]));
}

/** As `matchMembers`, for a folder that is known only from git. */
export function listedBy(root: ManifestFile): (folder: string) => boolean {
  const patterns = (root.manifest.workspace?.members ?? []).map(tidyPath);
  const [matches, isExcluded] = [picomatch(patterns), excludedBy(root)];
  return (folder) => {
    const path = relativePath(root.folder, folder);
    return patterns.includes(path) || (matches(path) && !isExcluded(folder));
  };
}

/** Tells whether `[workspace] exclude` names a folder, or one above it. */
export function excludedBy(root: ManifestFile): (folder: string) => boolean {
  const exclude = (root.manifest.workspace?.exclude ?? []).map(tidyPath);
  const matches = picomatch(exclude.flatMap((pattern) => [pattern, `${pattern}/**`]));
  return (folder) => matches(relativePath(root.folder, folder));
}

/** A broken link counts, so that a member never drops out in silence. */
function mayBeFolder(path: string): boolean {
  return ifAllowed(() => statSync(path))?.isDirectory() ?? true;
}

/** Links that lead back to their own folder multiply the matches with every `*` in a pattern. */
function linkCounter(manifest: string): () => void {
  let followed = 0;
  return () => {
    if (++followed <= LIMITS.archiveFiles) return;
    const message = `the workspace's members lead through more than ${LIMITS.archiveFiles} links`;
    throw new CogError("too-large", message, { hint: `correct \`members\` in ${manifest}` });
  };
}

function expand(
  folder: string,
  [segment, ...rest]: readonly string[],
  onLink: () => void,
): string[] {
  if (segment === undefined) return [folder];
  if (!picomatch.scan(segment).isGlob) return expand(join(folder, segment), rest, onLink);
  const entries = (ifExists(() => readdirSync(folder, { withFileTypes: true })) ?? []).filter(
    ({ name }) => name !== "target" && !name.startsWith("."),
  );
  if (segment === "**") {
    // Links are not followed here, since they could form a loop.
    const below = entries
      .filter((entry) => entry.isDirectory())
      .map(({ name }) => join(folder, name));
    return [
      ...expand(folder, rest, onLink),
      ...below.flatMap((child) => expand(child, [segment, ...rest], onLink)),
    ];
  }
  const matches = picomatch(segment);
  return entries
    .filter(({ name }) => matches(name) && mayBeFolder(join(folder, name)))
    .flatMap((entry) => {
      if (entry.isSymbolicLink()) onLink();
      return expand(join(folder, entry.name), rest, onLink);
    });
}

import { isAbsolute, join } from "node:path";
import { relativePath } from "../../base/files/index.ts";
import { isTable, type Table, type TomlReader } from "../../base/toml/index.ts";
import { cogSection, missingKey, readCog, SHARED_TABLES } from "./cog.ts";
import { type ManifestFile, readerOf } from "./file.ts";
import type { CogManifest } from "./model.ts";
import { requireCog } from "./parse.ts";

/** These name a file, from the folder of the manifest that has them. */
export const FILE_KEYS = ["readme", "license-file"] as const;

/** The files at an archive's top that a registry shows, in any letter case: the first that is there. */
export const README_NAMES: readonly string[] = [
  "readme.md",
  "readme.markdown",
  "readme.txt",
  "readme",
];

export interface Inheritance {
  readonly manifest: CogManifest;
  /** What stands for each `key.workspace = true` in `[cog]`. Paths start at the cog's own folder. */
  readonly inherited: Table;
}

/** Fills in `[cog]` from the `[workspace.package]` of `root`. */
export function inheritCogKeys(file: ManifestFile, root: ManifestFile): Inheritance {
  const { unresolvedKeys: keys, document } = file.manifest;
  const own = keys.length > 0 ? readerOf(file).table(cogSection(document)) : undefined;
  if (own === undefined) return { manifest: requireCog(file.manifest, file.path), inherited: {} };
  const sharedWith = (key: string): TomlReader | undefined =>
    sharedTables(root).find((table) => table.has(key));
  const values = keys.flatMap((key) => {
    const value = sharedWith(key)?.values[key];
    return value === undefined ? [] : [[key, forMember(key, value, file, root)] as const];
  });
  const manifest = {
    ...file.manifest,
    cog: readCog(own, sharedWith),
    unresolvedKeys: keys.filter((key) => sharedWith(key) === undefined),
  };
  const missing = missingKey(manifest);
  if (missing !== undefined) {
    const hint = "define it in the workspace's root manifest, or give it a value here";
    throw own.error(missing, whyUnresolved(missing, root), hint);
  }
  return { manifest: requireCog(manifest, file.path), inherited: Object.fromEntries(values) };
}

export function isSharedKey(root: ManifestFile, key: string): boolean {
  return sharedTables(root).some((table) => table.has(key));
}

export function whyUnresolved(key: string, root: ManifestFile): string {
  const cause = root.manifest.workspace
    ? `\`[workspace.package]\` in ${root.path} does not define it`
    : "the cog is not a member of a workspace";
  return `\`${key}\` has \`workspace = true\`, but ${cause}`;
}

/** The path that one of `FILE_KEYS` names, if it names one. */
export function namedFile(key: string, value: unknown): string | undefined {
  if (key === "readme" && value === true) return "README.md";
  const isFileKey = FILE_KEYS.some((known) => known === key);
  return isFileKey && typeof value === "string" ? value.replaceAll("\\", "/") : undefined;
}

function sharedTables(root: ManifestFile): TomlReader[] {
  const workspace = readerOf(root).table("workspace");
  return SHARED_TABLES.flatMap(
    (key) => (isTable(workspace?.values[key]) && workspace.table(key)) || [],
  );
}

function forMember(key: string, value: unknown, file: ManifestFile, root: ManifestFile): unknown {
  const path = namedFile(key, value);
  if (path !== undefined && !isAbsolute(path))
    return relativePath(file.folder, join(root.folder, path));
  // A multi-line string keeps its file's line ends, which must not change an archive.
  return typeof value === "string" ? value.replaceAll("\r\n", "\n") : value;
}

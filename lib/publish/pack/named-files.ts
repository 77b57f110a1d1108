// The files that `readme` and `license-file` name always ship, wherever in the workspace they are.

import { realpathSync, statSync } from "node:fs";
import { posix, resolve } from "node:path";
import { sortedByPath } from "../../archive/index.ts";
import { CogError, systemCode } from "../../base/errors/index.ts";
import { isInside, relativePath } from "../../base/files/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { excerpt } from "../../base/text/index.ts";
import type { Table } from "../../base/toml/index.ts";
import { cogTable, FILE_KEYS, namedFile, README_NAMES } from "../../formats/manifest/index.ts";
import type { LocalCog } from "../../project/index.ts";
import { checkSelection, isShared, type SelectedFile } from "../../project/packlist/index.ts";

type FileKey = (typeof FILE_KEYS)[number];

export interface NamedFile extends SelectedFile {
  readonly key: FileKey;
}

/** Each with its path in the archive. */
export function findNamedFiles(cog: LocalCog): NamedFile[] {
  const values = { ...cogTable(cog.manifest.document), ...cog.inherited };
  return FILE_KEYS.flatMap((key) => {
    const named = namedFile(key, values[key]);
    if (named === undefined) return [];
    const place = resolve(cog.folder, named);
    const file = shippable(cog, key, named, place);
    const own = isInside(cog.folder, place) && relativePath(cog.folder, place);
    const path = key === "readme" ? readmePath(own, named) : own || posix.basename(named);
    return { key, path, source: { file } };
  });
}

/** The keys' values in the archive's manifest. */
export function archivedPaths(named: readonly NamedFile[]): Table {
  return Object.fromEntries(named.map(({ key, path }) => [key, path]));
}

export function withNamedFiles(
  selected: readonly SelectedFile[],
  named: readonly NamedFile[],
  reporter: Reporter | undefined,
): SelectedFile[] {
  let files = [...selected];
  for (const { key, path, source } of named) {
    const rivals = files.filter((file) => hides(file.path, path));
    for (const rival of rivals.filter((file) => file.source.file !== source.file)) {
      if (key === "license-file") {
        throw new CogError("reserved-path", `the cog's own \`${rival.path}\` is in the way`, {
          causes: [`\`license-file\` names ${source.file}, which ships as \`${path}\``],
          hint: "rename one of the two, or name the cog's own",
        });
      }
      reporter?.warn(
        `the cog's own \`${rival.path}\` is left out, since \`readme\` names ${source.file}, which ships as \`${path}\``,
      );
    }
    files = [...files.filter((file) => !rivals.includes(file)), { path, source }];
  }
  if (named.length > 0) checkSelection(files);
  return sortedByPath(files);
}

/** Whether an archive cannot hold both, or a registry would show `other` in place of `path`. */
function hides(other: string, path: string): boolean {
  const rank = (name: string): number => README_NAMES.indexOf(name.toLowerCase());
  return (
    other.toLowerCase() === path.toLowerCase() || (rank(other) >= 0 && rank(other) < rank(path))
  );
}

/** A registry looks for the readme by its name, at the archive's top. */
function readmePath(own: string | false, named: string): string {
  if (own && README_NAMES.includes(own.toLowerCase())) return own;
  return /\.(?:md|markdown)$/i.test(named) ? "README.md" : "README.txt";
}

/** The file at `place`, with links resolved. */
function shippable(cog: LocalCog, key: FileKey, named: string, place: string): string {
  const refuse = (problem: string): CogError =>
    new CogError("invalid-path", `\`${key}\` of ${cog.path} names a file that cannot ship`, {
      causes: [`\`${excerpt(named, 200)}\` ${problem}`],
      hint: "name a file of this workspace or repository, or remove the key",
    });
  const real = named.includes("\0") ? undefined : realPath(place);
  if (real === undefined) throw refuse("does not exist");
  if (!statSync(real).isFile()) throw refuse("is not a regular file");
  if (!isShared(cog.folder, real)) throw refuse("is outside the workspace and its repository");
  return real;
}

function realPath(place: string): string | undefined {
  try {
    return realpathSync.native(place);
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ELOOP", "ENAMETOOLONG"].includes(systemCode(error) ?? ""))
      return undefined;
    throw error;
  }
}

// Where a command runs, and where it looks for its project. The rest of `cli/` never asks Node for the working folder.

import { accessSync, constants, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { CogError, messageOf, systemCode } from "../lib/base/errors/index.ts";
import { ifAllowed, ifExists } from "../lib/base/files/index.ts";
import { isManifestName } from "../lib/formats/manifest/index.ts";

const FOLDER_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "it does not exist",
  ENOTDIR: "it is not a folder",
  EACCES: "permission was denied",
};

let manifestFolder: string | undefined;

/** The `-C` and `--manifest-path` of this run, for a command that the user is told to run next. */
export const folderFlags: string[] = [];

/** What relative paths start from, and where the user's program runs. */
export function workingFolder(): string {
  try {
    const folder = process.cwd();
    accessSync(folder, constants.X_OK);
    return folder;
  } catch (error) {
    throw noWorkingFolder(
      systemCode(error) === "ENOENT" ? "has been deleted" : "cannot be entered",
    );
  }
}

/** Where the search for the project starts. */
export function startFolder(): string {
  return manifestFolder ?? workingFolder();
}

/** As `startFolder`, for a command that can do without a project. */
export function optionalStartFolder(): string | undefined {
  try {
    return startFolder();
  } catch {
    return undefined;
  }
}

export function hasManifestPath(): boolean {
  return manifestFolder !== undefined;
}

/** For `-C`. As in git, each of `folders` starts from the one before it. */
export function enterFolder(folders: readonly string[]): void {
  if (folders.length === 0) return;
  const folder = folders.reduce((from, next) => (isAbsolute(next) ? next : join(from, next)));
  try {
    process.chdir(folder);
  } catch (error) {
    const problem = FOLDER_PROBLEMS[systemCode(error) ?? ""] ?? messageOf(error);
    throw new CogError("no-working-folder", `cannot enter \`${folder}\`: ${problem}`);
  }
  folderFlags.push("-C", folder);
  // The programs that cog starts inherit it.
  process.env.PWD = ifAllowed(() => process.cwd()) ?? folder;
}

/** For `--manifest-path`. */
export function useManifest(named: string): void {
  const path = isAbsolute(named) ? named : resolve(workingFolder(), named);
  const stats = ifExists(() => statSync(path));
  if (stats === undefined)
    throw new CogError("no-such-file", `the manifest \`${named}\` does not exist`);
  if (stats.isDirectory() || !isManifestName(basename(path))) {
    throw new CogError(
      "usage",
      `\`--manifest-path\` needs a verum.toml, which \`${named}\` is not`,
      {
        hint: stats.isDirectory()
          ? `name the file, as in \`${join(named, "verum.toml")}\``
          : undefined,
      },
    );
  }
  manifestFolder = realpathSync(dirname(path));
  folderFlags.push("--manifest-path", named);
}

/** Without a working folder, any use of a relative path fails as if a file were missing. */
export function blameWorkingFolder(error: unknown): unknown {
  const isMissing =
    error instanceof CogError ? error.code === "no-such-file" : systemCode(error) === "ENOENT";
  if (!isMissing || ifAllowed(() => realpathSync.native(".")) !== undefined) return error;
  return noWorkingFolder("has been deleted", [messageOf(error)]);
}

function noWorkingFolder(problem: string, causes: readonly string[] = []): CogError {
  return new CogError("no-working-folder", `the working folder ${problem}`, {
    causes,
    hint: "change to another folder, or name one with `-C DIR`",
  });
}

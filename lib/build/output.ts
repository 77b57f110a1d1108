// One cached build: a compiler's output, and the record of it.

import * as fs from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { CogError } from "../base/errors/index.ts";
import { isInside, ifExists, readLimited } from "../base/files/index.ts";
import { LIMITS } from "../base/limits.ts";
import { isFileList, type ListedFile } from "../store/index.ts";
import { excerpt } from "../base/text/index.ts";
import { copyFile, listFile } from "./files.ts";

const BUILD_FORMAT = 1;
const RECORD_FILE = ".cog-build.json";

interface Named {
  readonly name: string;
  readonly version: string;
}

/**
 * Copies what the compiler left in `out` to the new `folder`, with its record, and returns how many
 * files that is. A process that the compiler left running cannot change the copy.
 */
export function sealOutput(out: string, folder: string, { name, version }: Named): number {
  const files: ListedFile[] = [];
  const seal = (below: string): void => {
    fs.mkdirSync(join(folder, below), { mode: 0o755 });
    const entries = ifExists(() => fs.readdirSync(join(out, below), { withFileTypes: true }));
    for (const entry of entries ?? []) {
      const path = below + entry.name;
      if (entry.isDirectory()) seal(`${path}/`);
      else if (path !== RECORD_FILE)
        files.push(copyFile(join(out, path), folder, path, modeOf(out, path, name)));
    }
  };
  seal("");
  const record = JSON.stringify({ format: BUILD_FORMAT, name, version, files });
  fs.writeFileSync(join(folder, RECORD_FILE), record, { mode: 0o444 });
  return files.length;
}

/** The files of the build in `folder` that were added or are not as recorded. One that is newer than the record is always hashed. */
export function damagedFiles(folder: string, compare: "sizes" | "hashes"): string[] {
  const files = recordedFiles(folder);
  if (files === undefined) return [RECORD_FILE];
  const recorded = fs.statSync(join(folder, RECORD_FILE)).mtimeMs;
  const isIntact = ([path, size, sha256]: ListedFile): boolean => {
    const stats = ifExists(() => fs.lstatSync(join(folder, path)));
    if (!stats?.isFile() || stats.size !== size) return false;
    if (compare === "sizes" && stats.mtimeMs <= recorded) return true;
    return listFile(path, join(folder, path))[2] === sha256;
  };
  const listed = new Set([RECORD_FILE, ...files.map(([path]) => path)]);
  const added = filesBelow(folder, "").filter((path) => !listed.has(path));
  return [...files.filter((file) => !isIntact(file)).map(([path]) => path), ...added];
}

function filesBelow(folder: string, below: string): string[] {
  return fs
    .readdirSync(join(folder, below), { withFileTypes: true })
    .flatMap((entry) =>
      entry.isDirectory() ? filesBelow(folder, `${below}${entry.name}/`) : below + entry.name,
    );
}

/** Whether `folder` holds a build of that cog, and so is not something of the user's. */
export function isBuildOf(name: string, folder: string): boolean {
  return readBuildRecord(folder).name === name;
}

export function isIntactCopy(copy: string, build: string): boolean {
  const isSame = isDeepStrictEqual(readBuildRecord(copy), readBuildRecord(build));
  return isSame && damagedFiles(copy, "hashes").length === 0;
}

export function copyBuild(build: string, destination: string): void {
  for (const path of [RECORD_FILE, ...(recordedFiles(build) ?? []).map(([listed]) => listed)]) {
    const source = join(build, path);
    copyFile(source, destination, path, fs.statSync(source).mode);
  }
}

/** Empty if the record is missing or damaged. It may come from a checkout, so the read is bounded. */
export function readBuildRecord(folder: string): Record<string, unknown> {
  try {
    const text = readLimited(join(folder, RECORD_FILE), LIMITS.replyBytes)?.toString();
    return { ...(JSON.parse(text ?? "{}") as object) };
  } catch {
    return {};
  }
}

function recordedFiles(folder: string): ListedFile[] | undefined {
  const { format, files } = readBuildRecord(folder);
  return format === BUILD_FORMAT && isFileList(files) ? files : undefined;
}

function modeOf(out: string, path: string, cog: string): number {
  const real = ifExists(() => fs.realpathSync(join(out, path)));
  const stats = real && isInside(out, real) ? fs.statSync(real) : undefined;
  if (stats?.isFile()) return stats.mode & 0o100 ? 0o555 : 0o444;
  throw new CogError("invalid-build-output", `the output of \`${cog}\` cannot be cached`, {
    causes: [`\`${excerpt(path)}\` is neither a file nor a link to a file in the output`],
    hint: "have the build command copy it there",
  });
}

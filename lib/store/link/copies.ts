import * as fs from "node:fs";
import { dirname, join } from "node:path";
import type { ArchiveFile } from "../../archive/index.ts";
import { CogError } from "../../base/errors/index.ts";
import { ifExists } from "../../base/files/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { fileChanges, hashTree, recordedFiles } from "../index.ts";
import { firstOf } from "../../base/text/index.ts";
import type { Link, Placement } from "./model.ts";
import { pathCogFiles } from "./source-files.ts";

export function copyOf(link: Link, reporter: Reporter): Placement {
  const files = link.isRelative
    ? pathCogFiles(link.folder, reporter)
    : recordedFiles(dirname(link.folder));
  return {
    isAt: (path, target) =>
      files !== undefined &&
      target === undefined &&
      fileChanges(files, hashTree(path)).length === 0,
    create(path) {
      if (files === undefined) throw damaged(link, ["its record cannot be read"]);
      copyFiles(link, files, path);
    },
  };
}

function copyFiles(link: Link, files: readonly ArchiveFile[], into: string): void {
  for (const { path } of files) {
    const copy = join(into, path);
    fs.mkdirSync(dirname(copy), { recursive: true });
    ifExists(() => fs.copyFileSync(join(link.folder, path), copy, fs.constants.COPYFILE_FICLONE));
  }
  // A copy outlives the store, so it must not inherit damage. A path dependency is the user's to edit.
  const changes = link.isRelative ? [] : fileChanges(files, hashTree(into));
  if (changes.length > 0)
    throw damaged(link, firstOf(changes.map(({ path, change }) => `${change}: ${path}`)));
}

function damaged({ name }: Link, causes: readonly string[]): CogError {
  return new CogError("store-damaged", `the store's copy of \`${name}\` is damaged`, {
    causes,
    hint: "run `cog verify --repair`",
  });
}

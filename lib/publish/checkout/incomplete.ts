// What the commit holds but the checkout never made. Nobody chose to leave it out, so no flag excuses it.

import { readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { CogError } from "../../base/errors/index.ts";
import { isInside, isLfsPointer, LFS_POINTER_BYTES, readLimited } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { count, firstOf } from "../../base/text/index.ts";
import type { LocalCog } from "../../project/index.ts";
import type { SelectedFile } from "../../project/packlist/index.ts";
import type { Checkouts } from "./checkouts.ts";
import { gitList } from "./git.ts";
import { shippedPaths } from "./shipped.ts";
import { type Gap, gapAt, isVacant, statOf, SUBMODULE_MODE, type WorkingTree } from "./tracked.ts";

const GAPS: Readonly<Record<Gap, { readonly is: string; readonly hint: string }>> = {
  submodule: {
    is: "a submodule that is not checked out",
    hint: "run `git submodule update --init --recursive` in a clone of the repository",
  },
  sparse: {
    is: "missing, because of a sparse checkout or a skip-worktree mark",
    hint: "run `git sparse-checkout disable`, or `git restore --ignore-skip-worktree-bits` on the path",
  },
  link: {
    is: "a symbolic link that git checked out as a text file",
    hint: "clone again with `-c core.symlinks=true`",
  },
  pointer: {
    is: "a Git LFS pointer, not the file that it stands for",
    hint: "run `git lfs install` and `git lfs pull`; to ship a pointer as it is, give it `-filter` in .gitattributes",
  },
};

/** Where git cannot say what the commit holds, `onUnchecked` hears why, and the files alone are judged. */
export async function incompleteness(
  checkouts: Checkouts,
  { folder: named, manifest }: LocalCog,
  files: readonly SelectedFile[],
  onUnchecked: (warning: string) => void,
): Promise<CogError[]> {
  const folder = realpathSync.native(named);
  const trees = await checkouts.treesFor(folder).catch((error: unknown) => {
    if (!(error instanceof CogError)) throw error;
    onUnchecked(`git cannot tell whether the checkout is complete: ${error.causes.join(" ")}`);
    return [];
  });
  const pathOf = shippedPaths({ folder, cog: manifest.cog, files }, trees);
  const tracked = trees.flatMap((tree) => tree.tracked);
  const gaps = new Map<string | undefined, Gap>();
  for (const entry of tracked) {
    const gap = gapAt(entry);
    if (gap) gaps.set(pathOf(entry.place, entry.mode === SUBMODULE_MODE ? "folder" : "file"), gap);
  }
  if (tracked.length === 0)
    for (const place of declaredSubmodules(folder, checkouts.root))
      if (isVacant(place)) gaps.set(pathOf(place, "folder"), "submodule");
  for (const { path } of await pointersAmong(files, checkouts, trees)) gaps.set(path, "pointer");
  gaps.delete(undefined);
  if (gaps.size === 0) return [];
  const hints = [...new Set(gaps.values())].map((gap) => GAPS[gap].hint);
  return [
    new CogError(
      "incomplete-checkout",
      `the checkout lacks ${count(gaps.size, "path")} that would ship`,
      {
        causes: firstOf([...gaps].map(([path, gap]) => `\`${path}\` is ${GAPS[gap].is}`)),
        hint: [...hints, "or leave a path out with `[cog] exclude`"].join("\n"),
      },
    ),
  ];
}

/** A copy without `.git`, as a host's source download is, still has `.gitmodules` and the empty folders. */
function declaredSubmodules(folder: string, root: string): string[] {
  const file = join(folder, ".gitmodules");
  const text = statOf(file)?.isFile() ? readLimited(file, LIMITS.configBytes)?.toString() : "";
  const paths = [...(text ?? "").matchAll(/^[ \t]*path[ \t]*=(.*)$/gim)].map(([, path = ""]) =>
    join(folder, path.trim().replaceAll('"', "")),
  );
  return isInside(root, folder) ? [...paths, ...declaredSubmodules(dirname(folder), root)] : paths;
}

async function pointersAmong(
  files: readonly SelectedFile[],
  { env }: Checkouts,
  trees: readonly WorkingTree[],
): Promise<SelectedFile[]> {
  const pointers = files.filter(
    ({ source: { file } }) =>
      statSync(file).size < LFS_POINTER_BYTES && isLfsPointer(readFileSync(file)),
  );
  const intended = new Set<string>();
  for (const { root } of trees) {
    const places = pointers
      .map(({ source }) => source.file)
      .filter((file) => trees.findLast((tree) => isInside(tree.root, file))?.root === root);
    if (places.length === 0) continue;
    const input = `${places.join("\0")}\0`;
    const records = await gitList(["check-attr", "-z", "--stdin", "filter"], root, env, { input });
    // Each place gets three records: itself, the attribute and its value.
    for (const [index, place] of places.entries())
      if (records[3 * index + 2] === "unset") intended.add(place);
  }
  return pointers.filter(({ source }) => !intended.has(source.file));
}

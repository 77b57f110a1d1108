// What was changed since the last commit, including what `git status` has been told to overlook.

import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { ifAbandoned, removeTree } from "../../base/files/index.ts";
import type { Environment } from "../../project/home/index.ts";
import { gitList } from "./git.ts";
import { gapAt, SUBMODULE_MODE, statOf, type WorkingTree } from "./tracked.ts";

export type FileState =
  | "untracked"
  | "deleted"
  | "changed"
  | `${"changed" | "deleted"}, and marked ${"skip-worktree" | "assume-unchanged"}`
  | "a submodule at another commit than the one recorded"
  | "untracked, and keeps committed files out of the archive"
  | "untracked, and no .gitignore names it";

/** By absolute path. A nested repository that is not a submodule is one entry. */
export type Uncommitted = ReadonlyMap<string, FileState>;

// A submodule's own files are left to its own status, whatever `submodule.<name>.ignore` says.
const STATUS = [
  "status",
  "--porcelain",
  "-z",
  "--untracked-files=all",
  "--no-renames",
  "--ignore-submodules=dirty",
];
const UNTRACKED = ["ls-files", "-z", "--others", "--exclude-per-directory=.gitignore"];

/** Gaps are not among them. */
export async function uncommitted(tree: WorkingTree, env: Environment): Promise<Uncommitted> {
  const states = new Map<string, FileState>();
  for (const entry of await gitList(STATUS, tree.root, env))
    states.set(resolve(tree.root, entry.slice(3)), stateOf(entry.slice(0, 2)));
  const hidden = await changedDespiteMarks(tree, env);
  for (const entry of tree.tracked) {
    const { path, place, mode, mark } = entry;
    const isChanged = states.has(place) || hidden.has(path);
    if (!isChanged && mode !== SUBMODULE_MODE) continue;
    if (gapAt(entry)) states.delete(place);
    else if (mode !== SUBMODULE_MODE) {
      if (mark) states.set(place, `${statOf(place) ? "changed" : "deleted"}, and marked ${mark}`);
    } else if (isChanged) states.set(place, "a submodule at another commit than the one recorded");
  }
  return states;
}

/**
 * The untracked places below `folder`, by the `.gitignore` files alone, as `pack` sees them.
 * `git status` also obeys the user's global ignore file and `.git/info/exclude`.
 */
export async function untrackedPaths(folder: string, env: Environment): Promise<string[]> {
  return (await gitList(UNTRACKED, folder, env)).map((path) => resolve(folder, path));
}

/** Git compares them in an index of their own that has no marks, so its filters and line ends apply. */
async function changedDespiteMarks(
  { root, tracked }: WorkingTree,
  env: Environment,
): Promise<Set<string>> {
  const marked = tracked.filter((entry) => entry.mark && !gapAt(entry));
  if (marked.length === 0) return new Set();
  const scratch = mkdtempSync(join(tmpdir(), "cog-index-"));
  const forget = ifAbandoned(() => removeTree(scratch));
  try {
    const index = join(scratch, "index");
    const input = marked.map(({ mode, id, path }) => `${mode} ${id}\t${path}\0`).join("");
    const fill = ["update-index", "-z", "--index-info"];
    await gitList(["-c", "core.splitIndex=false", ...fill], root, env, { index, input });
    return new Set(await gitList(["ls-files", "-z", "--modified"], root, env, { index }));
  } finally {
    removeTree(scratch);
    forget();
  }
}

function stateOf(letters: string): FileState {
  if (letters === "??") return "untracked";
  return letters.includes("D") ? "deleted" : "changed";
}

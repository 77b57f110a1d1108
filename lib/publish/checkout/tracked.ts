// What git's index holds, and the parts of it that the checkout never made.

import { createHash } from "node:crypto";
import { existsSync, lstatSync, readdirSync, readFileSync, type Stats } from "node:fs";
import { join } from "node:path";
import { ifExists } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import type { Environment } from "../../project/home/index.ts";
import { gitList } from "./git.ts";

export const LINK_MODE = "120000";
export const SUBMODULE_MODE = "160000";

const LITTER = /^(?:\.DS_Store|Thumbs\.db|desktop\.ini|\.gitkeep)$/i;

export interface Tracked {
  /** As git writes it, from the repository's root. */
  readonly path: string;
  /** Absolute. */
  readonly place: string;
  readonly mode: string;
  readonly id: string;
  /** Either mark keeps `git status` from looking at the file. A sparse checkout sets the first. */
  readonly mark: "skip-worktree" | "assume-unchanged" | undefined;
}

export interface WorkingTree {
  readonly root: string;
  readonly tracked: readonly Tracked[];
}

export type Gap = "submodule" | "sparse" | "link" | "pointer";

/** The repository at `root`, then every submodule below it that is checked out. */
export async function readWorkingTrees(root: string, env: Environment): Promise<WorkingTree[]> {
  const records = await gitList(["ls-files", "-z", "--stage", "-v"], root, env);
  const tracked = records.map((record): Tracked => {
    const tab = record.indexOf("\t");
    const [tag = "", mode = "", id = ""] = record.slice(0, tab).split(" ");
    const path = record.slice(tab + 1);
    const assumed = tag === tag.toLowerCase() ? "assume-unchanged" : undefined;
    const mark = tag.toUpperCase() === "S" ? "skip-worktree" : assumed;
    return { path, place: join(root, path), mode, id, mark };
  });
  const trees: WorkingTree[] = [{ root, tracked }];
  for (const { mode, place } of tracked)
    if (mode === SUBMODULE_MODE && isCheckedOut(place))
      trees.push(...(await readWorkingTrees(place, env)));
  return trees;
}

/** Why the working tree lacks `entry`, if the way in which it was checked out is the cause. */
export function gapAt({ place, mode, id, mark }: Tracked): Gap | undefined {
  if (mark === "skip-worktree" && statOf(place) === undefined) return "sparse";
  if (mode === SUBMODULE_MODE)
    return isCheckedOut(place) && !isVacant(place) ? undefined : "submodule";
  return mode === LINK_MODE && holdsLinkText(place, id) ? "link" : undefined;
}

function isCheckedOut(submodule: string): boolean {
  return Boolean(statOf(submodule)?.isDirectory()) && existsSync(join(submodule, ".git"));
}

/** A fetch that failed, or a clone with `--no-checkout`, leaves only `.git`, and a file manager may add `.DS_Store`. */
export function isVacant(submodule: string): boolean {
  const stat = statOf(submodule);
  if (stat === undefined) return true;
  return (
    stat.isDirectory() &&
    readdirSync(submodule).every((name) => name === ".git" || LITTER.test(name))
  );
}

export function statOf(place: string): Stats | undefined {
  return ifExists(() => lstatSync(place));
}

/** With `core.symlinks=false`, git writes a link as a file that holds its target. */
function holdsLinkText(place: string, id: string): boolean {
  const stat = statOf(place);
  if (!stat?.isFile() || stat.size > LIMITS.gitLinkBytes) return false;
  const hash = createHash(id.length === 64 ? "sha256" : "sha1").update(`blob ${stat.size}\0`);
  return hash.update(readFileSync(place)).digest("hex") === id;
}

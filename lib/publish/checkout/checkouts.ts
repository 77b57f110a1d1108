import { realpathSync } from "node:fs";
import type { Environment } from "../../project/home/index.ts";
import { gitRoot } from "../../project/packlist/index.ts";
import { type FileState, type Uncommitted, uncommitted } from "./status.ts";
import { readWorkingTrees, type WorkingTree } from "./tracked.ts";

/** The repositories of one project, each read once however many cogs ask. */
export class Checkouts {
  readonly env: Environment;
  /** The project's folder, with links resolved. */
  readonly root: string;
  readonly #trees = new Map<string, Promise<WorkingTree[]>>();
  readonly #statuses = new Map<WorkingTree, Uncommitted>();

  constructor(root: string, env: Environment) {
    this.root = realpathSync.native(root);
    this.env = env;
  }

  /** The project's repository with its submodules, and the cog's own if it is none of those. */
  async treesFor(folder: string): Promise<WorkingTree[]> {
    const trees = await this.#treesAt(gitRoot(this.root));
    const own = gitRoot(folder);
    return trees.some(({ root }) => root === own)
      ? trees
      : [...trees, ...(await this.#treesAt(own))];
  }

  async uncommittedFor(folder: string): Promise<Uncommitted> {
    const all = new Map<string, FileState>();
    for (const tree of await this.treesFor(folder)) {
      const status = this.#statuses.get(tree) ?? (await uncommitted(tree, this.env));
      this.#statuses.set(tree, status);
      for (const [place, state] of status) all.set(place, state);
    }
    // A cog with a repository of its own answers to that one, not to one that merely lies around it.
    const own = gitRoot(folder);
    if (own !== undefined && all.get(own) === "untracked") all.delete(own);
    return all;
  }

  #treesAt(root: string | undefined): Promise<WorkingTree[]> {
    if (root === undefined) return Promise.resolve([]);
    const trees = this.#trees.get(root) ?? readWorkingTrees(root, this.env);
    this.#trees.set(root, trees);
    return trees;
  }
}

import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { scratch, type Tree, writeTree } from "./scratch.ts";

/** A local repository whose default branch is `trunk`. */
export class GitRepository {
  readonly folder = scratch();
  readonly url = pathToFileURL(this.folder).href;

  constructor(tree: Tree) {
    this.git(["init", "--quiet", "--initial-branch=trunk"]);
    this.commit(tree);
  }

  git(args: string[], input = ""): string {
    const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
    const env = { PATH: process.env.PATH, HOME: this.folder, GIT_CONFIG_NOSYSTEM: "1" };
    const options = { cwd: this.folder, env, input, stdio: "pipe", encoding: "utf8" } as const;
    return execFileSync("git", [...identity, ...args], options).trim();
  }

  head(): string {
    return this.git(["rev-parse", "HEAD"]);
  }

  commit(tree: Tree, ...flags: string[]): string {
    writeTree(this.folder, tree);
    this.git(["add", "--all"]);
    this.git(["commit", "--quiet", "--message=change", ...flags]);
    return this.head();
  }

  /** Replaces the last commit and forgets it, as a force-push does in time. */
  rewrite(tree: Tree): string {
    const commit = this.commit(tree, "--amend");
    this.git(["reflog", "expire", "--expire=now", "--all"]);
    this.git(["gc", "--quiet", "--prune=now"]);
    return commit;
  }
}

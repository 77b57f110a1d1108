import { execFileSync } from "node:child_process";
import { appendFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { scratch, type Tree, writeTree } from "./scratch.ts";

export const LFS_POINTER = `version https://git-lfs.github.com/spec/v1\noid sha256:${"4d".repeat(32)}\nsize 12345\n`;

/** A local repository whose default branch is `trunk`. */
export class GitRepository {
  readonly folder = scratch();
  readonly url = pathToFileURL(this.folder).href;

  constructor(tree: Tree, ...flags: string[]) {
    this.git(["init", "--quiet", "--initial-branch=trunk", ...flags]);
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

  /** Commits a submodule at `path` without checking it out. `settings` are more lines for `.gitmodules`. */
  submodule(path: string, url: string, commit: string, settings = ""): string {
    const section = `[submodule "${path}"]\npath = ${path}\nurl = ${url}\n${settings}\n`;
    appendFileSync(join(this.folder, ".gitmodules"), section);
    mkdirSync(join(this.folder, path), { recursive: true });
    this.git(["update-index", "--add", "--cacheinfo", `160000,${commit},${path}`]);
    return this.commit({});
  }

  /** Returns the folder of a new clone. */
  clone(...flags: string[]): string {
    const folder = scratch();
    this.git(["-c", "protocol.file.allow=always", "clone", "--quiet", ...flags, this.url, folder]);
    return folder;
  }

  /** Replaces the last commit and forgets it, as a force-push does in time. */
  rewrite(tree: Tree): string {
    const commit = this.commit(tree, "--amend");
    this.git(["reflog", "expire", "--expire=now", "--all"]);
    this.git(["gc", "--quiet", "--prune=now"]);
    return commit;
  }
}

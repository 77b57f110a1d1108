import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { CogError } from "../../base/errors/index.ts";
import {
  handOverAtExit,
  ifExists,
  makeFolder,
  removeFile,
  removeTree,
  renamePath,
} from "../../base/files/index.ts";
import type { Home } from "../../project/home/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { sha256Hex } from "../../formats/signing/index.ts";
import { exclusively } from "../../base/tasks/index.ts";
import { checkAddress } from "./address.ts";
import { withAuthorities } from "./authorities.ts";
import { Repository } from "./repository.ts";
import { Git } from "./run.ts";

interface CacheOptions {
  readonly home: Home;
  readonly reporter: Reporter;
  readonly offline: boolean;
}

/** Runs `work` alone on the cached copy of `url`; once more on a new copy, if that one proves damaged. */
export async function withRepository<T>(
  { home, reporter, offline }: CacheOptions,
  url: string,
  work: (repository: Repository) => Promise<T>,
): Promise<T> {
  checkAddress(url);
  const folder = join(home.folder, "cache/cog-v1/git", sha256Hex(Buffer.from(url)).slice(0, 32));
  const git = new Git(join(folder, "repository.git"), await withAuthorities(home, reporter, url));
  const run = (): Promise<T> => work(new Repository(git, url, { reporter, offline }));
  makeFolder(folder);
  handOverAtExit(folder);
  const onWait = (): void => reporter.status("Waiting", `for another command that uses ${url}`);
  return exclusively(folder, onWait, async () => {
    if (existsSync(git.folder)) {
      removeStaleLocks(git.folder);
      try {
        return await run();
      } catch (error) {
        if (offline || !(await isDamaged(git, error))) throw error;
        reporter.warn(`the cached copy of ${url} is damaged, and is fetched again`);
        removeTree(git.folder);
      }
    }
    const fresh = new Git(join(folder, "new.git"), home.env);
    removeTree(fresh.folder);
    await fresh.output(["init", "--bare", "--quiet", "--template="]);
    renamePath(fresh.folder, git.folder);
    return run();
  });
}

async function isDamaged(git: Git, error: unknown): Promise<boolean> {
  const mayBe =
    error instanceof CogError && (error.code === "git-failed" || error.code === "git-unreachable");
  return mayBe && !(await git.attempt(["fsck", "--no-dangling"])).ok;
}

// No other command is here, so any lock file was left by a git that was killed.
function removeStaleLocks(folder: string): void {
  const refs = ifExists(() => readdirSync(join(folder, "refs"), { recursive: true })) ?? [];
  for (const path of [...readdirSync(folder), ...refs.map((ref) => `refs/${ref.toString()}`)])
    if (path.endsWith(".lock")) removeFile(join(folder, path));
}

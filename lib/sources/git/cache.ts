import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { CogError, type ErrorCode } from "../../base/errors/index.ts";
import {
  handOverAtExit,
  ifExists,
  makeFolder,
  removeFile,
  removeTree,
} from "../../base/files/index.ts";
import type { Home } from "../../project/home/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { sha256Hex } from "../../formats/signing/index.ts";
import { exclusively } from "../../base/tasks/index.ts";
import { checkAddress } from "./address.ts";
import { withAuthorities } from "./authorities.ts";
import { Repository } from "./repository.ts";
import { Git } from "./run.ts";

const SIGNS_OF_DAMAGE: readonly ErrorCode[] = ["git-failed", "git-unreachable", "bad-submodule"];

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
  const folder = join(home.folder, "cache/cog-v1/git", folderName(url));
  const git = new Git(join(folder, "repository.git"), await withAuthorities(home, reporter, url));
  // Submodules lie inside the copy, under its lock: two that contain each other would otherwise deadlock.
  const opened = new Map<string, Git>();
  const openSubmodule = async (address: string): Promise<Git> => {
    const inner = git.at(join(git.folder, "modules", folderName(address)));
    await prepare(inner);
    opened.set(address, inner);
    return inner;
  };
  const run = async (): Promise<T> => {
    await prepare(git);
    return work(new Repository(git, url, { reporter, offline, openSubmodule }));
  };
  makeFolder(folder);
  handOverAtExit(folder);
  const onWait = (): void => reporter.status("Waiting", `for another command that uses ${url}`);
  return exclusively(folder, onWait, async () => {
    if (!existsSync(git.folder)) return run();
    try {
      return await run();
    } catch (error) {
      if (offline || !(await isDamaged([git, ...opened.values()], error))) throw error;
      reporter.warn(`the cached copy of ${url} is damaged, and is fetched again`);
      removeTree(git.folder);
      return run();
    }
  });
}

function folderName(url: string): string {
  return sha256Hex(Buffer.from(url)).slice(0, 32);
}

/** Most remotes use SHA-1. The first fetch from another changes the copy's format. */
async function prepare(git: Git): Promise<void> {
  if (existsSync(git.folder)) return removeStaleLocks(git.folder);
  makeFolder(dirname(git.folder));
  await git.create("sha1");
}

async function isDamaged(copies: readonly Git[], error: unknown): Promise<boolean> {
  if (!(error instanceof CogError) || !SIGNS_OF_DAMAGE.includes(error.code)) return false;
  for (const git of copies) if (!(await git.attempt(["fsck", "--no-dangling"])).ok) return true;
  return false;
}

// No other command is here, so any lock file was left by a git that was killed.
function removeStaleLocks(folder: string): void {
  const refs = ifExists(() => readdirSync(join(folder, "refs"), { recursive: true })) ?? [];
  for (const path of [...readdirSync(folder), ...refs.map((ref) => `refs/${ref.toString()}`)])
    if (path.endsWith(".lock")) removeFile(join(folder, path));
}

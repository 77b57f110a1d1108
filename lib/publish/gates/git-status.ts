import { execFile } from "node:child_process";
import { join } from "node:path";
import { CogError, systemCode } from "../../base/errors/index.ts";
import { type Environment, withoutSecrets } from "../../project/home/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { excerpt } from "../../base/text/index.ts";

export type FileState =
  | "untracked"
  | "deleted"
  | "changed"
  | "untracked, and no .gitignore names it";

/** By absolute path. A submodule or a nested repository is one entry. */
export type Uncommitted = ReadonlyMap<string, FileState>;

// What git sets for a hook may describe another repository.
const HOOK_VARIABLE = /^GIT_(?:DIR|COMMON_DIR|WORK_TREE|INDEX_FILE)$/;
const STATUS = [
  "--no-optional-locks",
  "status",
  "--porcelain",
  "-z",
  "--untracked-files=all",
  "--no-renames",
];
const UNTRACKED = ["ls-files", "-z", "--others", "--exclude-per-directory=.gitignore"];

/** What differs from the last commit in the repository at `root`, or why git cannot tell. */
export async function uncommitted(root: string, env: Environment): Promise<Uncommitted | CogError> {
  const entries = await listing(STATUS, root, env);
  if (entries instanceof CogError) return entries;
  return new Map(entries.map((entry) => [join(root, entry.slice(3)), stateOf(entry.slice(0, 2))]));
}

/**
 * The untracked paths below `folder`, by the `.gitignore` files alone, as `pack` sees them.
 * `git status` also obeys the user's global ignore file and `.git/info/exclude`.
 */
export function untrackedPaths(folder: string, env: Environment): Promise<string[] | CogError> {
  return listing(UNTRACKED, folder, env);
}

function listing(
  args: readonly string[],
  cwd: string,
  environment: Environment,
): Promise<string[] | CogError> {
  const inherited = Object.entries(withoutSecrets(environment)).filter(
    ([name]) => !HOOK_VARIABLE.test(name),
  );
  const env = { ...Object.fromEntries(inherited), LC_ALL: "C" };
  const options = { cwd, env, maxBuffer: LIMITS.gitListingBytes, windowsHide: true };
  return new Promise((resolve) => {
    execFile("git", args, options, (error, stdout, stderr) => {
      if (!error || stderr.includes("not a git repository")) resolve(entriesOf(stdout));
      else
        resolve(
          cannotTell(
            systemCode(error) === "ENOENT" ? "git is not installed" : stderr || error.message,
          ),
        );
    });
  });
}

function entriesOf(text: string): string[] {
  return text.split("\0").flatMap((entry) => (entry ? [entry.replace(/\/$/, "")] : []));
}

function stateOf(letters: string): FileState {
  if (letters === "??") return "untracked";
  return letters.includes("D") ? "deleted" : "changed";
}

function cannotTell(cause: string): CogError {
  return new CogError("git-failed", "`git status` cannot tell whether its files are committed", {
    causes: [excerpt(cause.trim(), 300)],
    hint: "make `git status` work there, or pass `--allow-dirty`",
  });
}

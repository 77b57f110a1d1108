import { execFile } from "node:child_process";
import { join } from "node:path";
import { CogError, systemCode } from "../../errors/index.ts";
import { type Environment, withoutSecrets } from "../../home/index.ts";
import { LIMITS } from "../../limits/index.ts";
import { excerpt } from "../../text/index.ts";

export type FileState = "untracked" | "deleted" | "changed";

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

/** What differs from the last commit in the repository at `root`, or why git cannot tell. */
export function uncommitted(
  root: string,
  environment: Environment,
): Promise<Uncommitted | CogError> {
  const inherited = Object.entries(withoutSecrets(environment)).filter(
    ([name]) => !HOOK_VARIABLE.test(name),
  );
  const env = { ...Object.fromEntries(inherited), LC_ALL: "C" };
  const options = { cwd: root, env, maxBuffer: LIMITS.gitListingBytes, windowsHide: true };
  return new Promise((resolve) => {
    execFile("git", STATUS, options, (error, stdout, stderr) => {
      if (!error || stderr.includes("not a git repository")) resolve(parseStatus(root, stdout));
      else
        resolve(
          cannotTell(
            systemCode(error) === "ENOENT" ? "git is not installed" : stderr || error.message,
          ),
        );
    });
  });
}

function parseStatus(root: string, listing: string): Uncommitted {
  const entries = listing.split("\0").filter(Boolean);
  return new Map(
    entries.map((entry) => [
      join(root, entry.slice(3).replace(/\/$/, "")),
      stateOf(entry.slice(0, 2)),
    ]),
  );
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

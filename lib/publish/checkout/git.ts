import { execFile } from "node:child_process";
import { CogError, systemCode } from "../../base/errors/index.ts";
import { type Environment, withoutSecrets } from "../../project/home/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { excerpt } from "../../base/text/index.ts";

// What git sets for a hook may describe another repository.
const HOOK_VARIABLE = /^GIT_(?:DIR|COMMON_DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY)$/;
// Each of these settings would let git take a file for unchanged without looking at it.
const OPTIONS = [
  "--no-optional-locks",
  "-c",
  "core.fsmonitor=false",
  "-c",
  "core.ignoreStat=false",
];

interface ListOptions {
  readonly input?: string;
  /** An index to use in place of the repository's. */
  readonly index?: string;
}

/** The records that git prints, each ended by a zero byte. Outside a repository there are none. */
export function gitList(
  args: readonly string[],
  cwd: string,
  environment: Environment,
  { input, index }: ListOptions = {},
): Promise<string[]> {
  const inherited = Object.entries(withoutSecrets(environment)).filter(
    ([name]) => !HOOK_VARIABLE.test(name),
  );
  const env = { ...Object.fromEntries(inherited), LC_ALL: "C", GIT_INDEX_FILE: index };
  const options = { cwd, env, maxBuffer: LIMITS.gitListingBytes, windowsHide: true };
  return new Promise((resolve, reject) => {
    const child = execFile("git", [...OPTIONS, ...args], options, (error, stdout, stderr) => {
      if (!error || stderr.includes("not a git repository"))
        resolve(stdout.split("\0").filter(Boolean));
      else if (systemCode(error) === "ENOENT") reject(cannotTell("git is not installed"));
      else reject(cannotTell(stderr || error.message));
    });
    // A git that stops reading says why through its exit code.
    child.stdin?.on("error", () => {}).end(input);
  });
}

function cannotTell(cause: string): CogError {
  return new CogError("git-failed", "`git status` cannot tell whether its files are committed", {
    causes: [excerpt(cause.trim(), 300)],
    hint: "make `git status` work there, or pass `--allow-dirty`",
  });
}

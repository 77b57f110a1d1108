import { execFile } from "node:child_process";
import { devNull } from "node:os";
import { isatty } from "node:tty";
import { CogError, systemCode } from "../../base/errors/index.ts";
import { removeTree, renamePath } from "../../base/files/index.ts";
import { type Environment, withoutSecrets } from "../../project/home/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { byteSize, excerpt } from "../../base/text/index.ts";

// What git sets for a hook: these describe the user's repository, not ours.
const REPOSITORY_VARIABLE =
  /^GIT_(?:DIR|COMMON_DIR|(?:IMPLICIT_)?WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH|NAMESPACE|(?:INTERNAL_SUPER_)?PREFIX|CONFIG|GRAFT_FILE|SHALLOW_FILE|REPLACE_REF_BASE|DEFAULT_HASH)$/;

const SETTINGS = [
  `core.hooksPath=${devNull}`,
  "core.fsmonitor=false",
  "protocol.ext.allow=never",
  "protocol.fd.allow=never",
  // Git's default. A larger file is packed in other pieces, which would change a vendored pack.
  "core.bigFileThreshold=512m",
  // Housekeeping in the background would outlive our hold on the cache.
  "gc.autoDetach=false",
  "maintenance.autoDetach=false",
].flatMap((setting) => ["-c", setting]);

const GIVE_UP_ON_STALL = { GIT_HTTP_LOW_SPEED_LIMIT: "1", GIT_HTTP_LOW_SPEED_TIME: "60" };
const NO_PROMPTS = {
  GIT_TERMINAL_PROMPT: "0",
  GCM_INTERACTIVE: "never",
  SSH_ASKPASS: "false",
  SSH_ASKPASS_REQUIRE: "force",
};
const LINES_SHOWN = 6;

export interface GitOutcome {
  readonly ok: boolean;
  readonly stdout: Buffer;
  /** For parsing only; `complaints` is safe to show. */
  readonly stderr: string;
  /** The last lines of stderr, less any credentials. */
  readonly complaints: readonly string[];
}

interface RunOptions {
  readonly input?: string;
  readonly maxBytes?: number;
  readonly env?: Environment;
}

type ObjectFormat = "sha1" | "sha256";

/** The system's git, bound to one bare repository. */
export class Git {
  readonly folder: string;
  readonly #env: Environment;

  constructor(folder: string, env: Environment) {
    this.folder = folder;
    const inherited = Object.entries(withoutSecrets(env)).filter(
      ([name]) => !REPOSITORY_VARIABLE.test(name),
    );
    this.#env = {
      ...GIVE_UP_ON_STALL,
      ...(isatty(0) && isatty(2) ? {} : NO_PROMPTS),
      ...Object.fromEntries(inherited),
      // Some of git's messages are matched.
      LC_ALL: "C",
    };
  }

  /** The same git for another repository. */
  at(folder: string): Git {
    return new Git(folder, this.#env);
  }

  /** Makes the folder an empty repository, in place of any that is there. */
  async create(format: ObjectFormat): Promise<void> {
    const fresh = this.at(`${this.folder}.new`);
    removeTree(fresh.folder);
    // These outrank the user's `init.*` settings, and a git that predates them ignores them.
    const env = { GIT_DEFAULT_HASH: format, GIT_DEFAULT_REF_FORMAT: "files" };
    await fresh.output(["init", "--bare", "--quiet", "--template="], { env });
    removeTree(this.folder);
    renamePath(fresh.folder, this.folder);
  }

  attempt(args: readonly string[], options: RunOptions = {}): Promise<GitOutcome> {
    const { input, maxBytes = LIMITS.gitListingBytes } = options;
    return new Promise((resolve, reject) => {
      const child = execFile(
        "git",
        [`--git-dir=${this.folder}`, "--no-replace-objects", ...SETTINGS, ...args],
        {
          env: { ...this.#env, ...options.env },
          encoding: "buffer",
          maxBuffer: maxBytes,
          windowsHide: true,
        },
        (error, stdout, stderr) => {
          const code = systemCode(error);
          if (code === undefined)
            resolve({
              ok: !error,
              stdout,
              stderr: stderr.toString(),
              complaints: lastLines(stderr),
            });
          else reject(notRun(code, maxBytes));
        },
      );
      // A git that stops reading says why through its exit code.
      child.stdin?.on("error", () => {}).end(input);
    });
  }

  async output(args: readonly string[], options?: RunOptions): Promise<Buffer> {
    const { ok, stdout, complaints } = await this.attempt(args, options);
    if (ok) return stdout;
    throw this.failure(`\`git ${args[0]}\` failed`, complaints);
  }

  async lines(args: readonly string[], options?: RunOptions): Promise<string[]> {
    return (await this.output(args, options)).toString().split("\n").filter(Boolean);
  }

  failure(message: string, causes: readonly string[] = []): CogError {
    return new CogError("git-failed", message, {
      causes,
      hint: `if this persists, delete ${this.folder}, which is only a cache`,
    });
  }
}

export function formatOf(id: string): ObjectFormat {
  return id.length === 64 ? "sha256" : "sha1";
}

function notRun(code: string, maxBytes: number): CogError {
  if (code === "ERR_CHILD_PROCESS_STDIO_MAXBUFFER")
    return new CogError("too-large", `git's answer is past the limit of ${byteSize(maxBytes)}`);
  const problem = code === "ENOENT" ? "is not installed" : `cannot be started (${code})`;
  return new CogError("git-missing", `git ${problem}`, {
    hint: "install git, and make sure that it is on the PATH",
  });
}

// `insteadOf` may have put a token into the address that git quotes.
function lastLines(stderr: Buffer): string[] {
  const lines = stderr.toString().split(/[\r\n]+/);
  return lines
    .filter((line) => line.trim() !== "")
    .slice(-LINES_SHOWN)
    .map((line) => `git: ${excerpt(line.replace(/:\/\/[^/\s]*@/g, "://"), 300)}`);
}

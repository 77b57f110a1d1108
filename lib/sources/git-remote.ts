import { CogError } from "../base/errors/index.ts";
import type { Context } from "./context.ts";
import { type Repository, withRepository } from "./git/index.ts";
import { originKey, type OriginOf } from "../formats/origin.ts";
import { CommitCogs } from "./git-cogs.ts";

type GitOrigin = OriginOf<"git">;

const REMOTES = new WeakMap<Context, GitRemotes>();

/** What one run of a command has learnt from git, so that it asks for nothing twice. */
export class GitRemotes {
  /** Origins that the user asked to update. All their cogs follow, from then on. */
  readonly updated = new Set<string>();
  /** The cogs whose digest, as the user was told, now takes in their submodules. */
  readonly extended = new Set<string>();
  /** By commit, repositories that stand in for the remote, unless they return `undefined`. */
  readonly vendoredRepos = new Map<string, () => Promise<Repository | undefined>>();
  readonly #context: Context;
  readonly #tips = new Map<string, string>();
  readonly #commits = new Map<string, CommitCogs>();
  readonly #vendoredCommits = new WeakMap<Repository, CommitCogs>();
  readonly #queues = new Map<string, Promise<unknown>>();

  private constructor(context: Context) {
    this.#context = context;
  }

  static of(context: Context): GitRemotes {
    const remotes = REMOTES.get(context) ?? new GitRemotes(context);
    REMOTES.set(context, remotes);
    return remotes;
  }

  /** Runs `work` on the locked commit, or else the reference's; `undefined` if that commit has gone. */
  at<T>(
    origin: GitOrigin,
    locked: string | undefined,
    work: (
      cogs: CommitCogs,
      commit: string,
      repository: Repository,
      isVendored: boolean,
    ) => Promise<T>,
  ): Promise<T | undefined> {
    const { url } = origin;
    const cached = (): Promise<T | undefined> =>
      withRepository(this.#context, url, async (repository) => {
        const commit = locked ?? (await this.#tip(repository, origin));
        if (!(await repository.obtain(commit))) return undefined;
        const key = `${url}#${commit}`;
        const cogs =
          this.#commits.get(key) ?? (await CommitCogs.read(await repository.snapshot(commit)));
        this.#commits.set(key, cogs);
        return work(cogs, commit, repository, false);
      });
    const run = async (): Promise<T | undefined> => {
      const vendored = locked && (await this.vendoredRepos.get(locked)?.());
      if (!locked || !vendored) return cached();
      const cogs =
        this.#vendoredCommits.get(vendored) ??
        (await CommitCogs.read(await vendored.snapshot(locked)));
      this.#vendoredCommits.set(vendored, cogs);
      return work(cogs, locked, vendored, true).catch((error: unknown) => {
        // A pack never fetches, so this says that it lacks a submodule.
        if (!(error instanceof CogError) || error.code !== "offline") throw error;
        this.#context.reporter.warn(
          `the vendored commit of ${url} lacks a submodule; \`cog vendor\` adds it`,
        );
        return cached();
      });
    };
    const queued = (this.#queues.get(url) ?? Promise.resolve()).then(run, run);
    this.#queues.set(url, queued);
    return queued;
  }

  async #tip(repository: Repository, origin: GitOrigin): Promise<string> {
    const key = originKey(origin);
    const commit = this.#tips.get(key) ?? (await repository.resolve(origin.reference));
    this.#tips.set(key, commit);
    return commit;
  }
}

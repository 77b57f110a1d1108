import { existsSync } from "node:fs";
import { join } from "node:path";
import { CogError } from "../../base/errors/index.ts";
import type { GitReference } from "../../formats/manifest/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { sha256Hex } from "../../formats/signing/index.ts";
import { nearest } from "../../base/text/index.ts";
import { checkReference } from "./address.ts";
import type { Checkout } from "./blobs.ts";
import { packCommit } from "./bundle.ts";
import { formatOf, type Git, type GitOutcome } from "./run.ts";
import { signersOf } from "./signatures.ts";
import { Snapshot } from "./snapshot.ts";

const EVERYTHING = ["+refs/heads/*:refs/remote/heads/*", "+refs/tags/*:refs/remote/tags/*"];
const FETCH = ["fetch", "--quiet", "--prune", "--no-tags", "--no-recurse-submodules"];
/** nginx answers 400 where a client certificate is missing. */
const TLS_TROUBLE = /certificate|returned error: 400/i;
const NOT_THERE = /couldn't find remote ref|not our ref|unadvertised object|Unable to find/;
// What each protocol says when the two sides hash their objects differently, among other faults.
const MAYBE_OTHER_FORMAT = /mismatched algorithms|object format|necessary objects|Unable to find/;
const PREFIXES = { branch: "refs/heads/", tag: "refs/tags/", rev: "" } as const;

interface Options {
  readonly reporter: Reporter;
  readonly offline: boolean;
  /** The repository that holds the objects of the submodule at `url`. */
  readonly openSubmodule: (url: string) => Promise<Git>;
}

/** A remote repository, seen through its cached copy. */
export class Repository {
  readonly git: Git;
  readonly url: string;
  readonly #options: Options;

  constructor(git: Git, url: string, options: Options) {
    this.git = git;
    this.url = url;
    this.#options = options;
  }

  /** The commit that `reference` names now; offline, the one that it named when last fetched. */
  async resolve(reference: GitReference): Promise<string> {
    checkReference(reference);
    const isId = reference.kind === "rev" && /^[0-9a-f]{4,64}$/i.test(reference.name);
    const object = isId
      ? await this.#findId(reference.name.toLowerCase())
      : await this.#findName(reference);
    if (!object) throw await this.#unknown(reference);
    const commit = await this.#lookUp(`${object}^{commit}`);
    if (!commit) {
      const message = `that ${reference.kind} of ${this.url} names a file or a folder, not a commit`;
      throw new CogError("unknown-git-reference", message);
    }
    // Kept for good, so that a force-push takes away neither a locked commit nor its signed tag.
    for (const id of new Set([object, commit])) await this.#keep(id);
    return commit;
  }

  /** Fetches `commit` unless it is cached. Returns false if the remote no longer has it. */
  async obtain(commit: string): Promise<boolean> {
    const isHere = async (): Promise<boolean> =>
      (await this.#lookUp(`${commit}^{commit}`)) === commit;
    // An interrupted fetch can leave a commit without its files, so only a kept one counts.
    if (await this.#lookUp(`refs/kept/${commit}`)) return true;
    await this.#fetch(EVERYTHING);
    // Some servers hand out a commit that no branch or tag leads to.
    if (!(await isHere())) await this.#fetch([commit]);
    if (!(await isHere())) return false;
    await this.#keep(commit);
    return true;
  }

  async isAncestor(earlier: string, later: string): Promise<boolean> {
    return (await this.git.attempt(["merge-base", "--is-ancestor", earlier, later])).ok;
  }

  signers(commit: string): Promise<string[]> {
    return signersOf(this.git, commit);
  }

  pack(commit: string, submodules: readonly Checkout[]): Promise<Buffer> {
    return packCommit(this.git, commit, submodules);
  }

  snapshot(commit: string): Promise<Snapshot> {
    return Snapshot.read(this, commit);
  }

  async submodule(url: string): Promise<Repository> {
    return new Repository(await this.#options.openSubmodule(url), url, this.#options);
  }

  async #findName(reference: GitReference): Promise<string | undefined> {
    const name = reference.kind === "default" ? "HEAD" : PREFIXES[reference.kind] + reference.name;
    // Hashed, since `a` and `a/b`, or `A` and `a`, cannot always be files side by side.
    const local = `refs/seen/${sha256Hex(Buffer.from(name))}`;
    const cached = this.#options.offline && (await this.#lookUp(local));
    if (cached) return cached;
    return (await this.#fetch([`+${name}:${local}`])) ? this.#lookUp(local) : undefined;
  }

  // Objects are listed by prefix, so that a branch named like an id cannot stand in for it.
  async #findId(prefix: string): Promise<string | undefined> {
    if (prefix.length === 40 || prefix.length === 64) {
      if (await this.obtain(prefix)) return prefix;
    } else if (!this.#options.offline) await this.#fetch(EVERYTHING);
    const found = new Map<string, string>();
    for (const id of await this.git.lines(["rev-parse", `--disambiguate=${prefix}`])) {
      const commit = await this.#lookUp(`${id}^{commit}`);
      if (commit) found.set(commit, id);
    }
    if (found.size === 0 && this.#options.offline) throw this.#offline();
    if (found.size <= 1) return [...found.values()][0];
    throw new CogError("ambiguous-rev", `\`${prefix}\` starts several commits of ${this.url}`, {
      causes: [...found.keys()],
      hint: "write more digits of the one that you mean",
    });
  }

  async #lookUp(revision: string): Promise<string | undefined> {
    const args = ["rev-parse", "--quiet", "--verify", revision];
    const { ok, stdout } = await this.git.attempt(args);
    return ok ? stdout.toString().trim() : undefined;
  }

  async #keep(id: string): Promise<void> {
    await this.git.output(["update-ref", `refs/kept/${id}`, id]);
  }

  /** Returns false if the remote lacks what is asked for. */
  async #fetch(refspecs: readonly string[]): Promise<boolean> {
    if (this.#options.offline) throw this.#offline();
    this.#options.reporter.status("Fetching", this.url);
    let outcome = await this.#attemptFetch(refspecs);
    if (!outcome.ok && MAYBE_OTHER_FORMAT.test(outcome.stderr) && (await this.#adoptFormat()))
      outcome = await this.#attemptFetch(refspecs);
    const { ok, complaints } = outcome;
    if (ok || complaints.some((line) => NOT_THERE.test(line))) return ok;
    throw new CogError("git-unreachable", `cannot fetch ${this.url}`, {
      causes: complaints,
      hint: complaints.some((line) => TLS_TROUBLE.test(line))
        ? "in `[http]` of config.toml, `cainfo` adds an authority, and `client-cert` gives a certificate to a server that asks for one"
        : "check the address, the network and your access: `git ls-remote` must work on it",
    });
  }

  #attemptFetch(refspecs: readonly string[]): Promise<GitOutcome> {
    // By default git skips a shallow remote's references, and never asks for history that it gains.
    const depth = existsSync(join(this.git.folder, "shallow")) ? "--unshallow" : "--update-shallow";
    return this.git.attempt([...FETCH, depth, "--", this.url, ...refspecs]);
  }

  /** Starts the copy anew if the remote has another object format. Asking first would cost every new copy a connection. */
  async #adoptFormat(): Promise<boolean> {
    const { stdout } = await this.git.attempt(["ls-remote", "--", this.url]);
    const theirs = /^[0-9a-f]+/.exec(stdout.toString("latin1", 0, 64))?.[0];
    const [ours = ""] = await this.git.lines(["hash-object", "--stdin"]);
    if (theirs === undefined || formatOf(theirs) === formatOf(ours)) return false;
    await this.git.create(formatOf(theirs));
    return true;
  }

  #offline(): CogError {
    return new CogError("offline", `${this.url} must be fetched, and the network is off`, {
      hint: "run the command once without `--offline` or `--frozen`",
    });
  }

  async #unknown(reference: GitReference): Promise<CogError> {
    const code = "unknown-git-reference";
    if (reference.kind === "default") {
      return new CogError(code, `${this.url} has no default branch`, {
        hint: "it may be empty; otherwise name a `branch`, `tag` or `rev`",
      });
    }
    const { kind, name } = reference;
    const meant = kind === "rev" ? undefined : nearest(name, await this.#names(PREFIXES[kind]));
    return new CogError(code, `${this.url} has no ${kind} \`${name}\``, {
      hint: meant ? `did you mean \`${meant}\`?` : "check its spelling, and that it was pushed",
    });
  }

  async #names(prefix: string): Promise<string[]> {
    if (this.#options.offline) return [];
    const { stdout } = await this.git.attempt(["ls-remote", "--refs", "--", this.url]);
    const lines = stdout.toString().split("\n");
    return lines.flatMap((line) => line.split(`\t${prefix}`)[1] ?? []);
  }
}

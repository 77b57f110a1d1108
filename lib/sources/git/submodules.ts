// Fetching the submodules that one cog needs, within the limits and the user's policy.

import { CogError, inContext } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { excerpt } from "../../base/text/index.ts";
import type { Checkout } from "./blobs.ts";
import { type Gitmodules, readGitmodules, submoduleAddress } from "./gitmodules.ts";
import type { Repository } from "./repository.ts";
import type { Gitlink, Snapshot } from "./snapshot.ts";

/** Each cog gets its own, so that what it may read never depends on which cog was read before it. */
export class Submodules {
  readonly #repository: Repository;
  readonly #snapshot: Snapshot;
  readonly #refuseBlocked: (url: string) => void;
  readonly #met = new Set<string>();
  readonly #entered = new Map<string, Checkout>();
  readonly #gitmodules = new Map<Checkout, Gitmodules>();

  constructor(repository: Repository, snapshot: Snapshot, refuseBlocked: (url: string) => void) {
    this.#repository = repository;
    this.#snapshot = snapshot;
    this.#refuseBlocked = refuseBlocked;
  }

  get entered(): Checkout[] {
    return [...this.#entered.values()];
  }

  /** Counts a submodule towards the limit ahead of time, so that too many are refused before any is fetched. */
  expect({ path }: Gitlink): void {
    this.#met.add(path);
  }

  /** Adds the submodule's files to the snapshot, or returns why the commit means it to be left out. */
  async enter(link: Gitlink): Promise<Checkout | string> {
    const known = this.#entered.get(link.path);
    if (known) return known;
    this.expect(link);
    try {
      const { owner, path } = link;
      const settings = (await this.#gitmodulesOf(owner)).get(path.slice(owner.prefix.length));
      if (settings?.update === "none") return ".gitmodules has `update = none` for it";
      if (!settings?.url) return ".gitmodules has no address for it";
      const checkout = await this.#fetch(link, submoduleAddress(owner.url, settings.url));
      this.#entered.set(path, checkout);
      return checkout;
    } catch (error) {
      throw inContext(error, `cannot read the submodule \`${excerpt(link.path, 200)}\``);
    }
  }

  async #fetch(link: Gitlink, url: string): Promise<Checkout> {
    if (link.owner.depth >= LIMITS.gitSubmoduleDepth)
      throw new CogError("too-large", `submodules nest more than ${LIMITS.gitSubmoduleDepth} deep`);
    if (this.#met.size > LIMITS.gitSubmodules)
      throw new CogError("too-large", `the cog has more than ${LIMITS.gitSubmodules} submodules`);
    this.#refuseBlocked(url);
    const repository = await this.#repository.submodule(url);
    if (await repository.obtain(link.id)) return this.#snapshot.mount(link, repository);
    throw new CogError("bad-submodule", `${url} does not have the commit ${link.id}`, {
      hint: "ask its authors to push that commit, or to record one that the submodule has",
    });
  }

  async #gitmodulesOf(owner: Checkout): Promise<Gitmodules> {
    const file = this.#snapshot.file(`${owner.prefix}.gitmodules`);
    if (file === undefined) return new Map();
    const modules = this.#gitmodules.get(owner) ?? (await readGitmodules(owner.git, file));
    this.#gitmodules.set(owner, modules);
    return modules;
  }
}

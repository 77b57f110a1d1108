import type { Context } from "./context.ts";
import { CogError, inContext } from "../base/errors/index.ts";
import { checkAddress, checkReference, isLocalAddress } from "./git/index.ts";
import { isPinOf, type LockedCog, type Pin } from "../formats/lockfile/index.ts";
import { type CogManifest, readManifest, requireCog } from "../formats/manifest/index.ts";
import { type NameKey, nameKey } from "../formats/names.ts";
import { originKey, type OriginOf } from "../formats/origin.ts";
import type { Project } from "../project/index.ts";
import { compareVersions, satisfies } from "../resolver/index.ts";
import type { StoreEntry } from "../store/index.ts";
import { vendoredCommit, voucherOf } from "./admit-all.ts";
import { receiptsOf, sourceOf } from "./attestation.ts";
import { checkAgainstPin, pinMismatch } from "./pin-check.ts";
import { readGitCog, refuseBlockedSubmodule } from "./git-contents.ts";
import { GitRemotes } from "./git-remote.ts";
import type { Candidate, Candidates, Query, Request, SourceTools } from "./model.ts";

type GitOrigin = OriginOf<"git">;
type GitQuery = Query<GitOrigin>;

/** The cogs that a repository has at a reference. */
export async function gitCogNames(context: Context, origin: GitOrigin): Promise<string[]> {
  context.trust.refuseBlocked(origin.url, origin);
  const remotes = GitRemotes.of(context);
  return (await remotes.at(origin, undefined, (cogs) => Promise.resolve(cogs.names()))) ?? [];
}

export function checkGitRequest({ name, askedBy }: Request, { url, reference }: GitOrigin): void {
  try {
    checkAddress(url);
    checkReference(reference);
  } catch (error) {
    throw inContext(error, `\`${askedBy}\` has an unusable git source for \`${name}\``);
  }
}

/** Lists git cogs. All cogs of one address and reference come from one commit. */
export class GitSource {
  readonly #tools: SourceTools;
  readonly #project: Project;
  readonly #locked: readonly LockedCog[];
  readonly #remotes: GitRemotes;
  /** By origin, the pin whose commit is kept, or `undefined` to follow the reference. */
  readonly #anchors = new Map<string, Promise<LockedCog | undefined>>();
  readonly #candidates = new Map<string, Promise<Candidates>>();

  constructor(tools: SourceTools, project: Project, locked: readonly LockedCog[]) {
    this.#tools = tools;
    this.#project = project;
    this.#locked = locked;
    this.#remotes = GitRemotes.of(tools.context);
  }

  /**
   * Lets the locked cogs that `isFree` picks follow their references, or go to their commits in
   * `commits`, and with them their siblings.
   */
  unpin(isFree: (name: string) => boolean, commits?: ReadonlyMap<NameKey, string>): void {
    for (const pin of this.#locked) {
      if (pin.origin.kind !== "git") continue;
      const [key, commit] = [originKey(pin.origin), commits?.get(nameKey(pin.name))];
      if (commit !== undefined) this.#anchors.set(key, Promise.resolve({ ...pin, commit }));
      if (isFree(pin.name)) this.#remotes.updated.add(key);
    }
  }

  /** Waits for the fetches that `work` abandons, so that none reports after the command has failed. */
  async tentatively<T>(work: () => Promise<T>): Promise<T> {
    const { updated } = this.#remotes;
    const before = new Set(updated);
    try {
      return await work();
    } finally {
      await Promise.allSettled(this.#candidates.values());
      for (const key of updated) if (!before.has(key)) updated.delete(key);
    }
  }

  get pinned(): string[] {
    const pins = this.#locked.filter(
      ({ origin }) =>
        origin.kind === "git" &&
        origin.reference.kind !== "rev" &&
        this.#anchors.has(originKey(origin)) &&
        !this.#remotes.updated.has(originKey(origin)),
    );
    return [...new Set(pins.map(({ name }) => name))];
  }

  candidates(query: GitQuery): Promise<Candidates> {
    const { request } = query;
    const candidates = this.#candidates.get(request.id) ?? this.#load(query);
    this.#candidates.set(request.id, candidates);
    return candidates;
  }

  /** A cog from elsewhere may not make us read this machine's repositories; the user's `[patch]` may. */
  refuseLocalRepositories(candidates: Candidates): Candidates {
    const patched = this.#project.root.manifest.patches.flatMap(({ name, source }) =>
      source.kind === "git" ? `${nameKey(name)} ${source.url}` : [],
    );
    for (const { name, origin, askedBy } of candidates?.flatMap(
      (candidate) => candidate.dependencies,
    ) ?? []) {
      if (origin.kind !== "git" || !isLocalAddress(origin.url)) continue;
      if (patched.includes(`${nameKey(name)} ${origin.url}`)) continue;
      throw new CogError(
        "local-repository",
        `\`${askedBy}\` comes from the network, but asks for \`${name}\` from a repository on this machine`,
        { hint: `ask its authors to name a public address for \`${name}\`` },
      );
    }
    return candidates;
  }

  async #load(query: GitQuery): Promise<Candidates> {
    const { request, pins } = query;
    // The lock's spelling of the address stays, whichever manifest asks first.
    const origin =
      pins[0]?.origin.kind === "git" ? { ...query.origin, url: pins[0].origin.url } : query.origin;
    const anchor = await this.#anchor(query);
    const pin = anchor && pins.find(({ commit }) => commit === anchor.commit);
    // A signature is on the commit, which the store does not have.
    const needsSignature = this.#tools.context.trust.needsSignature(request.name, origin);
    try {
      const stored = pin && !needsSignature ? this.#stored(pin, origin) : undefined;
      const candidates = [
        stored && voucherOf(stored, this.#tools)
          ? stored
          : await this.#fetched({ ...query, origin }, anchor, needsSignature).catch(
              (error: unknown) => {
                if (stored && error instanceof CogError && error.code === "offline") return stored;
                throw error;
              },
            ),
      ];
      return isLocalAddress(origin.url) ? candidates : this.refuseLocalRepositories(candidates);
    } catch (error) {
      throw inContext(
        withAdviceForGit(error),
        `cannot take \`${request.name}\` from ${origin.url}`,
      );
    }
  }

  #anchor(query: GitQuery): Promise<LockedCog | undefined> {
    const key = originKey(query.origin);
    const anchor = this.#anchors.get(key) ?? this.#chooseAnchor(query);
    this.#anchors.set(key, anchor);
    return anchor;
  }

  async #chooseAnchor({
    request: { requirement },
    origin,
    pins,
  }: GitQuery): Promise<LockedCog | undefined> {
    if (this.#remotes.updated.has(originKey(origin))) return undefined;
    // Of a merged lock's two pins, the newer one that fits.
    const [first, second] = pins
      .filter(({ version, commit }) => commit && (!requirement || satisfies(version, requirement)))
      .sort((left, right) => compareVersions(right.version, left.version));
    if (first?.commit === undefined)
      return this.#locked.find((pin) => pin.commit && isPinOf(pin, origin));
    if (second?.version !== first.version) return first;
    const earlier = first.commit;
    const follows = await this.#remotes.at(origin, second.commit, (_cogs, commit, repository) =>
      repository.isAncestor(earlier, commit),
    );
    return follows ? second : first;
  }

  #stored(pin: LockedCog, origin: GitOrigin): Candidate | undefined {
    const entry = pin.checksum && this.#tools.context.store.read(pin.checksum);
    const file = entry && readManifest(entry.tree);
    if (!entry || !file || nameKey(entry.record.name) !== nameKey(pin.name)) return undefined;
    checkEntry(pin, entry);
    const { trust } = this.#tools.context;
    const receipts = trust.isEmpty ? {} : receiptsOf(pin, this.#tools);
    for (const url of (receipts[sourceOf(pin)] ?? receipts[vendoredCommit(pin)])?.submodules ?? [])
      refuseBlockedSubmodule(trust, pin.name, url);
    return this.#candidate(requireCog(file.manifest, file.path), entry, origin, pin.commit);
  }

  async #fetched(
    { request, origin, pins }: GitQuery,
    anchor: Pin | undefined,
    needsSignature: boolean,
  ): Promise<Candidate> {
    const { context, staging } = this.#tools;
    const update = `\`cog update ${anchor?.name ?? request.name}\``;
    const candidate = await this.#remotes.at(
      origin,
      anchor?.commit,
      async (cogs, commit, repository, isVendored) => {
        if (needsSignature)
          context.trust.admit(request.name, origin, { keys: await repository.signers(commit) });
        const locked = pins.filter((pin) => pin.commit === commit);
        const { cog, owner, files, submodules, outdated } = await readGitCog(cogs, repository, {
          name: request.name,
          trust: context.trust,
          checksum: locked[0]?.checksum,
          isUpdating: this.#remotes.updated.has(originKey(origin)),
          whenAbsent: anchor && `the lock holds this repository at ${commit}; ${update} moves on`,
          warn: (message) => context.reporter.warn(`in \`${request.name}\`, ${message}`),
        });
        const entry = await staging.addTree(cog.manifest.cog, files);
        for (const pin of locked)
          if (!outdated || pin.checksum !== outdated) checkEntry(pin, entry);
        if (outdated) this.#reportNewDigest(request.name);
        const loaded: Candidate = {
          ...this.#candidate(cog.manifest, entry, origin, commit),
          loadedFrom: isVendored ? "vendor folder" : "source",
          ...(submodules.length > 0 && { submodules: submodules.map(({ url }) => url) }),
        };
        // A local repository's cog may lie in a submodule that came from the network.
        if (!isLocalAddress(owner.url)) this.refuseLocalRepositories([loaded]);
        return loaded;
      },
    );
    if (candidate) return candidate;
    throw new CogError("locked-commit-gone", `the locked commit ${anchor?.commit} has gone`, {
      causes: ["the repository's history was rewritten by a force-push, or a branch was deleted"],
      hint: `${update} moves to what the repository has now`,
    });
  }

  // The commit may be the same, so the list of the lock's changes would not show this.
  #reportNewDigest(name: string): void {
    const { reporter } = this.#tools.context;
    if (this.#remotes.extended.has(name)) return;
    this.#remotes.extended.add(name);
    reporter.status(
      "Adding",
      `what an older cog left out of \`${name}\`, such as submodules, to its digest`,
    );
    if (this.#tools.vendored) reporter.warn("run `cog vendor` to vendor that too");
  }

  #candidate(
    manifest: CogManifest,
    { address }: StoreEntry,
    origin: GitOrigin,
    commit: string | undefined,
  ): Candidate {
    const { name, version, verification } = manifest.cog;
    return {
      name,
      version,
      origin,
      verification,
      commit,
      checksum: address,
      content: address,
      folder: this.#tools.context.store.treeFolder(address),
      // Its path dependencies were checked to be cogs of this commit before it was first pinned.
      ...this.#tools.requests.ofManifest(manifest, () => origin, false),
    };
  }
}

/** `[cog] exclude`, which helps an archive, does not apply to a repository. */
function withAdviceForGit(error: unknown): unknown {
  if (!(error instanceof CogError) || error.code !== "invalid-path") return error;
  return new CogError(error.code, error.message, {
    causes: error.causes,
    hint: "its authors can rename the files, or give a submodule that holds them `update = none` in .gitmodules",
  });
}

function checkEntry(pin: Pin, { address, record }: StoreEntry): void {
  checkAgainstPin(pin, { checksum: address, content: address });
  // The `verum` command's lock has no checksum, and may have any version.
  if (pin.checksum && pin.version !== record.version)
    throw pinMismatch(pin, "version", record.version);
}

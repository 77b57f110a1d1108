import type { Context } from "./context.ts";
import { CogError } from "../base/errors/index.ts";
import {
  atRegistry,
  isPinOf,
  type LockedCog,
  pinsReached,
  registriesOf,
} from "../formats/lockfile/index.ts";
import { type NameKey, nameKey } from "../formats/names.ts";
import { packageId } from "../formats/origin.ts";
import type { Project } from "../project/index.ts";
import type { PackageId } from "../resolver/index.ts";
import { addReceipts, type Staging } from "../store/index.ts";
import { releaseAgeOf } from "./availability.ts";
import { settleDisputedKeys } from "./disputed-keys.ts";
import { Downloads } from "./downloads.ts";
import { checkGitRequest, GitSource } from "./git.ts";
import { type Prefetch, prefetchAll, prefetchLocked } from "./prefetcher.ts";
import { type Admission, admitAll, admitWithoutRequest } from "./admit-all.ts";
import { explainFetch, reportAdmissions } from "./notices.ts";
import { ipfsCandidates } from "./ipfs.ts";
import type {
  Candidate,
  Candidates,
  RegistryCandidate,
  Request,
  Scope,
  SourceTools,
  Vendored,
} from "./model.ts";
import { localCandidate, pathCandidates } from "./path.ts";
import { isRegistryCandidate, registryCandidates } from "./registry.ts";
import { Requests, type Selector } from "./requests.ts";

export interface CatalogOptions {
  readonly context: Context;
  readonly staging: Staging;
  readonly project: Project;
  readonly locked: readonly LockedCog[];
  readonly vendored?: Vendored | undefined;
  /** Picks the user's own dependencies whose archives will be fetched, so that they can be prefetched. */
  readonly isNeeded?: Selector | undefined;
}

/** The sources of a project behind one interface: list a cog's candidates, then admit, fetch and commit the chosen. */
export class Catalog {
  /** The user's own cogs. */
  readonly members = new Map<PackageId, Candidate>();
  /** The lock's entries, with each path spelt as a request for it is. */
  readonly locked: readonly LockedCog[];
  readonly rootFolder: string;
  /** The names that the root's `[patch]` replaces. */
  readonly patched: readonly string[];
  readonly #options: CatalogOptions;
  readonly #tools: SourceTools;
  readonly #prefetch: Prefetch;
  readonly #git: GitSource;
  readonly #locked = new Map<NameKey, LockedCog[]>();
  #prefetchedLock: Promise<void> | undefined;
  #prefetchedAll: Promise<void> | undefined;

  constructor(options: CatalogOptions) {
    const { context, staging, project, locked, vendored, isNeeded } = options;
    this.#options = options;
    const requests = new Requests(project, context.registries, locked);
    this.locked = requests.locked;
    this.#tools = {
      context,
      staging,
      vendored,
      requests,
      age: releaseAgeOf(context, project),
    };
    this.rootFolder = project.root.folder;
    this.patched = project.root.manifest.patches.map(({ name }) => name);
    this.#git = new GitSource(this.#tools, project, locked);
    for (const cog of this.locked)
      this.#locked.set(nameKey(cog.name), [...this.#pinsNamed(cog.name), cog]);
    for (const member of project.members) {
      const candidate = localCandidate(member, requests, true);
      this.members.set(packageId(candidate.name, candidate.origin), candidate);
    }
    const roots = [...this.members.values()].flatMap(({ dependencies }) => dependencies);
    const downloads = new Downloads(context, staging);
    this.#prefetch = { tools: this.#tools, downloads, roots, pins: this.#locked, isNeeded };
  }

  pinsFor({ name, origin }: Request): LockedCog[] {
    return this.#pinsNamed(name)
      .map((pin) => atRegistry(pin, origin))
      .filter((pin) => isPinOf(pin, origin));
  }

  /** The locked git cogs that an update could move. */
  get pinnedAtCommits(): string[] {
    return this.#git.pinned;
  }

  /** Runs `trial` on a new catalog, where `unpin` takes effect again and is forgotten afterwards. */
  afresh<T>(trial: (catalog: Catalog) => Promise<T>): Promise<T> {
    const catalog = new Catalog({ ...this.#options, isNeeded: undefined });
    return catalog.#git.tentatively(() => trial(catalog));
  }

  /** Call before any candidate is asked for, since all cogs of one repository move together. */
  unpin(isFree: (name: string) => boolean, commits?: ReadonlyMap<NameKey, string>): void {
    this.#git.unpin(isFree, commits);
  }

  /** Fetches in bulk what a resolution is likely to ask of `candidates`, which then returns at once. */
  prepare(isPinnedOnly: boolean): Promise<void> {
    return isPinnedOnly
      ? (this.#prefetchedLock ??= prefetchLocked(this.#prefetch))
      : (this.#prefetchedAll ??= prefetchAll(this.#prefetch));
  }

  /** As `prepare(true)`, but for no more of the lock than `roots` lead to. */
  preparePart(roots: readonly Request[]): Promise<void> {
    const reached = pinsReached(this.locked, roots);
    const pins = new Map(reached.map((pin) => [nameKey(pin.name), [pin]]));
    return prefetchLocked({ ...this.#prefetch, roots, pins, isNeeded: () => true });
  }

  /** The very release of each of the lock's entries, whatever the manifests say. */
  async pinned(pins: readonly LockedCog[]): Promise<Candidate[]> {
    const requests = pins.map((pin) => this.#tools.requests.ofPin(pin));
    await this.preparePart(requests);
    const lists = await Promise.all(
      requests.map(async (request) => this.candidates(request, "pinned")),
    );
    return lists.flatMap((candidates) => candidates ?? []);
  }

  /** `precise` is a version that the user named, and so may have although it is yanked. */
  candidates(request: Request, scope: Scope, precise?: string): Candidates | Promise<Candidates> {
    const member = this.members.get(request.id);
    if (member) return [member];
    const { origin } = request;
    const query = { request, pins: this.pinsFor(request), scope, precise };
    if (origin.kind === "path") return pathCandidates({ ...query, origin }, this.#tools);
    if (origin.kind === "git") checkGitRequest(request, origin);
    this.#tools.context.trust.refuseBlocked(request.name, origin);
    if (query.pins.length === 0) {
      if (origin.kind === "registry") this.#refuseOtherRegistry(request, origin.url);
      if (scope === "pinned") return undefined;
    }
    switch (origin.kind) {
      case "registry":
        return registryCandidates({ ...query, origin }, this.#tools);
      case "ipfs":
        return Promise.resolve(ipfsCandidates({ ...query, origin }, this.#tools)).then(
          (candidates) => this.#git.refuseLocalRepositories(candidates),
        );
      case "git":
        return this.#git.candidates({ ...query, origin });
    }
  }

  /** Throws unless every one of `chosen` may be locked. `needed` are those that `fetch` will be given. */
  async admit(chosen: readonly Candidate[], needed: readonly Candidate[]): Promise<Admission[]> {
    const missing = this.#missing(needed);
    await this.#prefetch.downloads.start(
      missing.map(({ origin, archive }) => ({ url: origin.url, ...archive })),
    );
    await settleDisputedKeys(this.#tools.context, registriesOf(chosen));
    const admissions = await admitAll(chosen, new Set(missing), this.#tools);
    reportAdmissions(admissions, this.#tools);
    return admissions;
  }

  /** Why `admit` would refuse a candidate that the registry has listed, if it would. */
  refusal(candidate: Candidate): CogError | undefined {
    const verdict = isRegistryCandidate(candidate) && admitWithoutRequest(candidate, this.#tools);
    return verdict instanceof CogError ? verdict : undefined;
  }

  /** Stages those of `needed` that neither the store nor the vendor folder has. */
  async fetch(needed: readonly Candidate[]): Promise<void> {
    const { reporter } = this.#tools.context;
    const missing = this.#missing(needed);
    if (reporter.explain) explainFetch(needed, new Set(missing), this.#tools.context);
    await this.#prefetch.downloads.fetchAll(missing);
  }

  /** Moves what was admitted and staged into the store, with its receipts. Returns how many entries are new. */
  commit(admissions: readonly Admission[]): number {
    const { staging, context } = this.#tools;
    const local = admissions.flatMap(({ pin: { checksum }, receipts }) =>
      checksum && staging.read(checksum) ? { checksum, receipts } : [],
    );
    const added = staging.commit(local.map(({ checksum }) => checksum));
    for (const { checksum, receipts } of local)
      if (receipts) addReceipts(context.store.entryFolder(checksum), receipts);
    return added;
  }

  #missing(needed: readonly Candidate[]): RegistryCandidate[] {
    const { staging } = this.#tools;
    return needed
      .filter(isRegistryCandidate)
      .filter(({ archive }) => !staging.read(archive.checksum));
  }

  #pinsNamed(name: string): readonly LockedCog[] {
    return this.#locked.get(nameKey(name)) ?? [];
  }

  // Following a changed setting in silence would let another registry's cog take a locked name.
  #refuseOtherRegistry({ name, askedBy }: Request, url: string): void {
    const origin = this.#pinsNamed(name)[0]?.origin;
    if (origin?.kind !== "registry") return;
    const users = [...this.#locked.values()]
      .flat()
      .filter((cog) => cog.dependencies.some((used) => nameKey(used) === nameKey(name)));
    const lockedFor = users.map((cog) => `\`${cog.name}\``).join(", ") || "your project";
    throw new CogError(
      "registry-changed",
      `\`${name}\` would come from another registry than the lock's`,
      {
        causes: [
          `the lock has it from ${origin.url}, for ${lockedFor}`,
          `\`${askedBy}\` now asks for it from ${url}`,
        ],
        hint: `to use the lock's registry, name ${origin.url} in your settings or in the dependency's \`registry\`\nif the registry has moved, run \`cog lock --move-registry ${origin.url} ${url}\`\nif every cog that needs \`${name}\` is to have the other registry's, delete its entry from the lock`,
      },
    );
  }
}

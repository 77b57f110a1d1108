import type { Context } from "../context/index.ts";
import { CogError } from "../errors/index.ts";
import { isPinOf, type LockedCog } from "../lockfile/index.ts";
import { type NameKey, nameKey } from "../names/index.ts";
import { type Origin, packageId } from "../origin/index.ts";
import type { Project } from "../project/index.ts";
import type { Want } from "../protocol/index.ts";
import type { PackageId } from "../resolver/index.ts";
import type { Staging } from "../store/index.ts";
import { TomlReader } from "../toml/index.ts";
import { ReleaseAge } from "../trust/index.ts";
import { Downloads } from "./downloads.ts";
import { checkGitRequest, GitSource } from "./git.ts";
import { ipfsOffers } from "./ipfs.ts";
import type { Offer, Offers, Query, Request, SourceTools } from "./model.ts";
import { localOffer, pathOffers } from "./path.ts";
import { needsIndex, registryOffers, wantOf } from "./registry.ts";
import { Requests, type Selector } from "./requests.ts";

/** A guess at how many cogs each of a manifest's dependencies brings. */
const COGS_A_DEPENDENCY = 4;

export interface CatalogOptions {
  readonly context: Context;
  readonly staging: Staging;
  readonly project: Project;
  readonly locked: readonly LockedCog[];
}

/** Everything that a project can choose from: sends each request to the source of its origin. */
export class Catalog {
  /** The user's own cogs. */
  readonly members = new Map<PackageId, Offer>();
  readonly #tools: SourceTools;
  readonly #git: GitSource;
  readonly #locked = new Map<NameKey, LockedCog[]>();

  constructor({ context, staging, project, locked }: CatalogOptions) {
    const requests = new Requests(project, context.registries, locked);
    const manifests = [project.root, ...project.members]
      .filter(({ text, manifest }) => /release.age/.test(text) || "install" in manifest.document)
      .map(({ text, path: file }) => TomlReader.parse({ text, file, code: "invalid-manifest" }));
    this.#tools = {
      context,
      staging,
      downloads: new Downloads(context, staging),
      requests,
      age: new ReleaseAge([context.home.config.sections, ...manifests]),
    };
    this.#git = new GitSource(this.#tools, project, locked);
    for (const cog of locked)
      this.#locked.set(nameKey(cog.name), [...this.#pinsNamed(cog.name), cog]);
    for (const member of project.members) {
      const offer = localOffer(member, requests, true);
      this.members.set(packageId(offer.name, offer.origin), offer);
    }
  }

  pinsFor({ name, origin }: Request): LockedCog[] {
    return this.#pinsNamed(name).filter((pin) => isPinOf(pin, origin));
  }

  /** Call before any offer is asked for, since all cogs of one repository move together. */
  release(isFree: (name: string) => boolean): void {
    this.#git.release(isFree);
  }

  offers(request: Request, scope: Query<never>["scope"]): Offers | Promise<Offers> {
    const member = this.members.get(request.id);
    if (member) return [member];
    const { origin } = request;
    const query = { request, pins: this.pinsFor(request), scope };
    if (origin.kind === "path") return pathOffers({ ...query, origin }, this.#tools);
    if (origin.kind === "git") checkGitRequest(request, origin);
    this.#tools.context.trust.refuseBlocked(request.name, origin);
    if (query.pins.length === 0) {
      if (origin.kind === "registry") this.#refuseOtherRegistry(request, origin.url);
      if (scope === "pinned") return undefined;
    }
    switch (origin.kind) {
      case "registry":
        return registryOffers({ ...query, origin }, this.#tools);
      case "ipfs":
        return Promise.resolve(ipfsOffers({ ...query, origin }, this.#tools)).then((offers) =>
          this.#git.refuseLocalRepositories(offers),
        );
      case "git":
        return this.#git.offers({ ...query, origin });
    }
  }

  /** Asks at once for the index entries that the lock will need, instead of one layer at a time. */
  prefetchLocked(): Promise<void> {
    const pins = this.#usablePins().filter((pin) => needsIndex(pin, this.#tools));
    return this.#prefetch(pins.map(({ name, origin }) => [origin, { name }]));
  }

  /** Asks at once for the entries of what the user's cogs need, and for all that those lead to. */
  prefetchAll(): Promise<void> {
    const hasMoved = (request: Request): boolean =>
      this.#pinsNamed(request.name).length > this.pinsFor(request).length;
    const requests = this.#rootRequests().filter(
      (request) => !hasMoved(request) && !this.#isBlocked(request),
    );
    return this.#prefetch(requests.map((request) => [request.origin, wantOf(request)]));
  }

  /** Starts on the archives that the lock says those of the user's requests that `isWanted` picks will need. */
  downloadLocked(isWanted: Selector): void {
    const { downloads, staging, context } = this.#tools;
    const roots = this.#rootRequests().filter(isWanted);
    // With no lock nothing can start yet, but the threads can while the index is on its way.
    if (this.#locked.size === 0 && !context.offline)
      return staging.expect(roots.length * COGS_A_DEPENDENCY);
    const needed = new Set(roots.map(({ name }) => nameKey(name)));
    for (const name of needed)
      for (const pin of this.#locked.get(name) ?? [])
        for (const next of pin.dependencies) needed.add(nameKey(next));
    downloads.start(
      this.#usablePins().flatMap(({ name, origin, checksum }) =>
        origin.kind === "registry" && checksum && needed.has(nameKey(name))
          ? { url: origin.url, checksum }
          : [],
      ),
    );
  }

  /** Starts on the archives of `offers`, whose `fetch` then waits for them. */
  async download(offers: readonly Offer[]): Promise<void> {
    const isSending = this.#tools.downloads.start(offers.flatMap(({ archive }) => archive ?? []));
    // The request leaves before the caller goes on to check signers.
    if (isSending) await new Promise(setImmediate);
  }

  async #prefetch(wants: readonly (readonly [Origin, Want])[]): Promise<void> {
    const byRegistry = new Map<string, Want[]>();
    for (const [origin, want] of wants) {
      if (origin.kind !== "registry") continue;
      if (!byRegistry.has(origin.url)) byRegistry.set(origin.url, []);
      byRegistry.get(origin.url)?.push(want);
    }
    await Promise.all(
      [...byRegistry].map(([url, some]) => this.#tools.context.registry(url).prefetch(some)),
    );
  }

  #rootRequests(): Request[] {
    return [...this.members.values()].flatMap(({ dependencies }) => dependencies);
  }

  /** Those of registries that the user's own manifests name, so that a lock alone causes no request. */
  #usablePins(): LockedCog[] {
    const inUse = new Set(
      this.#rootRequests().map(({ origin }) => origin.kind === "registry" && origin.url),
    );
    return [...this.#locked.values()]
      .flat()
      .filter(
        (pin) =>
          pin.origin.kind === "registry" && inUse.has(pin.origin.url) && !this.#isBlocked(pin),
      );
  }

  #isBlocked({ name, origin }: Pick<Request, "name" | "origin">): boolean {
    return this.#tools.context.trust.judge(name, origin).level === "blocked";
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
        hint: `to use the lock's registry, name ${origin.url} in your settings or in the dependency's \`registry\`\nif the registry has moved, run \`cog lock --move-registry ${origin.url} ${url}\``,
      },
    );
  }
}

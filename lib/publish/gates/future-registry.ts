import { isRequest } from "../../install/graph/index.ts";
import { parseManifest, requireCog } from "../../formats/manifest/index.ts";
import { nameKey } from "../../formats/names.ts";
import { describeNeeds, type ReleaseNeeds } from "../../formats/protocol/index.ts";
import type { RegistryClient } from "../../sources/registry-client/index.ts";
import type { Candidate, Dependency, Listing, PackageId } from "../../resolver/index.ts";
import { Requests, withoutDependencies } from "../../sources/index.ts";
import type { Batch, PendingRelease } from "../model.ts";

type MaybeListing = Listing | undefined | Promise<Listing | undefined>;

/** The registries as a consumer will see them after the batch is uploaded. */
export class FutureRegistry {
  readonly #batch: Batch;
  readonly #requests: Requests;
  readonly #upcoming: ReadonlyMap<string, PendingRelease>;
  readonly #unexpanded: ReadonlySet<string>;
  readonly #listings = new Map<PackageId, MaybeListing>();

  constructor(batch: Batch) {
    const { project, context, releases } = batch;
    const unexpanded = releases.filter(({ draft }) => draft.manifestText === undefined);
    // Consumers do not get the workspace's `[patch]`.
    const root = { ...project.root, manifest: { ...project.root.manifest, patches: [] } };
    this.#batch = batch;
    this.#requests = new Requests({ ...project, root }, context.registries);
    this.#upcoming = new Map(
      releases.map((pending) => [nameKey(pending.cog.manifest.cog.name), pending]),
    );
    this.#unexpanded = new Set(unexpanded.map(({ cog }) => nameKey(cog.manifest.cog.name)));
  }

  /** `undefined` if its manifest could not be expanded. */
  candidateOf({ cog, draft: { manifestText }, packed }: PendingRelease): Candidate | undefined {
    if (manifestText === undefined) return undefined;
    const manifest =
      packed?.archive.manifest ?? requireCog(parseManifest(manifestText, cog.path), cog.path);
    const { current } = this.#batch.context.registries;
    return this.#candidate(manifest.cog.name, describeNeeds(manifest), current);
  }

  /** Without a dependency, the registry that is published to. */
  clientOf(dependency: Dependency | undefined): RegistryClient {
    const origin = dependency && isRequest(dependency) ? dependency.origin : undefined;
    return this.#batch.context.registry(origin?.kind === "registry" ? origin.url : undefined);
  }

  /** A listing that has arrived is returned synchronously, which lets the solver skip its search. */
  listing(dependency: Dependency): MaybeListing {
    const { id } = dependency;
    if (!this.#listings.has(id)) this.#listings.set(id, this.#fetch(dependency));
    return this.#listings.get(id);
  }

  async #fetch(dependency: Dependency): Promise<Listing | undefined> {
    const { id, name } = dependency;
    const client = this.clientOf(dependency);
    const { url } = client.connection;
    const index = await client.index(name);
    const candidates: Candidate[] = (index?.versions ?? []).map((release) => ({
      ...this.#candidate(name, release, url),
      excluded: release.yanked ? "is yanked" : undefined,
    }));
    const isHere = url === this.#batch.context.registries.current;
    const pending = isHere ? this.#upcoming.get(nameKey(name)) : undefined;
    const upcoming = pending && !pending.existing ? this.candidateOf(pending) : undefined;
    if (upcoming) candidates.push(upcoming);
    const listing =
      candidates.length > 0 ? { name, candidates, preferred: upcoming?.version } : undefined;
    this.#listings.set(id, listing);
    return listing;
  }

  /** A member whose manifest could not be expanded is left out, so that its error is reported only once. */
  #candidate(name: string, release: ReleaseNeeds, url: string): Candidate {
    const needs = withoutDependencies(this.#requests.ofRelease(name, release, url), (request) =>
      this.#unexpanded.has(nameKey(request.name)),
    );
    return { version: release.version, ...needs };
  }
}

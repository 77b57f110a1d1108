import { isRequest } from "../../install/graph/index.ts";
import { parseManifest, requireCog } from "../../formats/manifest/index.ts";
import { nameKey } from "../../formats/names.ts";
import { describeNeeds, type ReleaseNeeds } from "../../formats/protocol/index.ts";
import type { RegistryClient } from "../../sources/registry-client/index.ts";
import type { Candidate, Dependency, Listing, PackageId } from "../../resolver/index.ts";
import { Requests, withoutDependencies } from "../../sources/index.ts";
import type { Batch, PendingRelease } from "../model.ts";

type Answer = Listing | undefined | Promise<Listing | undefined>;

/** The registries as a consumer will see them after the batch is uploaded. */
export class FutureRegistry {
  readonly #batch: Batch;
  readonly #requests: Requests;
  readonly #coming: ReadonlyMap<string, PendingRelease>;
  readonly #unpacked: ReadonlySet<string>;
  readonly #answers = new Map<PackageId, Answer>();

  constructor(batch: Batch) {
    const { project, context, parcels } = batch;
    const unpacked = parcels.filter(({ draft }) => draft.manifestText === undefined);
    // Consumers do not get the workspace's `[patch]`.
    const root = { ...project.root, manifest: { ...project.root.manifest, patches: [] } };
    this.#batch = batch;
    this.#requests = new Requests({ ...project, root }, context.registries);
    this.#coming = new Map(
      parcels.map((parcel) => [nameKey(parcel.cog.manifest.cog.name), parcel]),
    );
    this.#unpacked = new Set(unpacked.map(({ cog }) => nameKey(cog.manifest.cog.name)));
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

  /** A listing that has arrived is answered at once, which lets the solver skip its search. */
  listing(dependency: Dependency): Answer {
    const { id } = dependency;
    if (!this.#answers.has(id)) this.#answers.set(id, this.#fetch(dependency));
    return this.#answers.get(id);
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
    const parcel = isHere ? this.#coming.get(nameKey(name)) : undefined;
    const coming = parcel && !parcel.taken ? this.candidateOf(parcel) : undefined;
    if (coming) candidates.push(coming);
    const listing =
      candidates.length > 0 ? { name, candidates, preferred: coming?.version } : undefined;
    this.#answers.set(id, listing);
    return listing;
  }

  /** A member whose manifest could not be expanded is left out, so that its fault is told only once. */
  #candidate(name: string, release: ReleaseNeeds, url: string): Candidate {
    const needs = withoutDependencies(this.#requests.ofRelease(name, release, url), (request) =>
      this.#unpacked.has(nameKey(request.name)),
    );
    return { version: release.version, ...needs };
  }
}

import type { Context } from "./context.ts";
import { CogError } from "../base/errors/index.ts";
import { atRegistry, isPinOf, type LockedCog } from "../formats/lockfile/index.ts";
import { type NameKey, nameKey } from "../formats/names.ts";
import { packageId } from "../formats/origin.ts";
import type { Project } from "../project/index.ts";
import type { PackageId } from "../resolver/index.ts";
import type { Staging } from "../store/index.ts";
import { TomlReader } from "../base/toml/index.ts";
import { ReleaseAge } from "./trust/index.ts";
import { Downloads } from "./downloads.ts";
import { checkGitRequest, GitSource } from "./git.ts";
import { Prefetcher } from "./prefetcher.ts";
import { ipfsCandidates } from "./ipfs.ts";
import type { Candidate, Candidates, Query, Request, SourceTools } from "./model.ts";
import { localCandidate, pathCandidates } from "./path.ts";
import { registryCandidates } from "./registry.ts";
import { Requests } from "./requests.ts";

interface CatalogOptions {
  readonly context: Context;
  readonly staging: Staging;
  readonly project: Project;
  readonly locked: readonly LockedCog[];
}

/** Everything that a project can choose from: sends each request to the source of its origin. */
export class Catalog {
  /** The user's own cogs. */
  readonly members = new Map<PackageId, Candidate>();
  readonly prefetcher: Prefetcher;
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
      const candidate = localCandidate(member, requests, true);
      this.members.set(packageId(candidate.name, candidate.origin), candidate);
    }
    const roots = [...this.members.values()].flatMap(({ dependencies }) => dependencies);
    this.prefetcher = new Prefetcher(this.#tools, roots, this.#locked);
  }

  pinsFor({ name, origin }: Request): LockedCog[] {
    return this.#pinsNamed(name)
      .map((pin) => atRegistry(pin, origin))
      .filter((pin) => isPinOf(pin, origin));
  }

  /** The locked git cogs that an update could move. */
  get heldAtCommits(): string[] {
    return this.#git.held;
  }

  /** Call before any offer is asked for, since all cogs of one repository move together. */
  release(isFree: (name: string) => boolean): void {
    this.#git.release(isFree);
  }

  candidates(request: Request, scope: Query<never>["scope"]): Candidates | Promise<Candidates> {
    const member = this.members.get(request.id);
    if (member) return [member];
    const { origin } = request;
    const query = { request, pins: this.pinsFor(request), scope };
    if (origin.kind === "path") return pathCandidates({ ...query, origin }, this.#tools);
    if (origin.kind === "git") checkGitRequest(request, origin);
    this.#tools.context.trust.refuseBlocked(request.name, origin);
    if (query.pins.length === 0) {
      if (origin.kind === "registry") this.#refuseOtherRegistry(request, origin.url);
      if (scope === "pinned" || scope === "seen") return undefined;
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

import { resolve } from "node:path";
import { CogError } from "../base/errors/index.ts";
import { normalizeRegistryUrl, type Registries } from "../project/home/index.ts";
import {
  type CogManifest,
  type DeclaredDependency,
  featureItemTarget,
} from "../formats/manifest/index.ts";
import { LOCK_NAME, type LockedCog } from "../formats/lockfile/index.ts";
import { isToolchainCog, nameKey } from "../formats/names.ts";
import { type Origin, type OriginOf, packageId } from "../formats/origin.ts";
import { LocalPaths, type Project } from "../project/index.ts";
import type { ReleaseNeeds } from "../formats/protocol/index.ts";
import { parseRequirement } from "../resolver/index.ts";
import type { Candidate, Request } from "./model.ts";
import { Revisions } from "./revisions.ts";

type Needs = Pick<Candidate, "dependencies" | "features">;
export type Selector = (request: Request) => boolean;

/** Says where a manifest's `path = "..."` leads, which depends on where that manifest is. */
type PathRule = (path: string, name: string) => Origin;

/** Settles the origin of each dependency: aliases, relative paths, short commit ids and the root's `[patch]`. */
export class Requests {
  /** The lock's entries, with each path spelt as a request for it is. */
  readonly locked: readonly LockedCog[];
  readonly paths: LocalPaths;
  readonly #registries: Registries;
  readonly #locked: ReadonlyMap<string, LockedCog>;
  readonly #revisions: Revisions;
  readonly #patches = new Map<string, Origin>();

  constructor(project: Project, registries: Registries, locked: readonly LockedCog[] = []) {
    this.paths = new LocalPaths(project, locked);
    this.locked = locked.map((cog) =>
      cog.origin.kind === "path"
        ? { ...cog, origin: this.pathOrigin(this.paths.folderOf(cog.origin.path)) }
        : cog,
    );
    this.#locked = new Map(locked.map((cog) => [nameKey(cog.name), cog]));
    this.#registries = registries;
    this.#revisions = new Revisions(locked);
    for (const patch of project.root.manifest.patches) {
      const origin = this.#originOf(patch, this.pathsFrom(project.root.folder));
      this.#patches.set(nameKey(patch.name), origin);
    }
  }

  pathOrigin(folder: string): OriginOf<"path"> {
    return { kind: "path", path: this.paths.pathOf(folder) };
  }

  pathsFrom(folder: string): PathRule {
    return (path) => this.pathOrigin(resolve(folder, path.replaceAll("\\", "/")));
  }

  /** A manifest's needs. Dev-dependencies count only for the user's own cogs. */
  ofManifest({ cog, dependencies, features }: CogManifest, paths: PathRule, isOwn: boolean): Needs {
    const wanted = dependencies.filter(({ kind }) => isOwn || kind !== "dev");
    const requests = wanted.map((declared) =>
      this.#request(cog.name, declared, this.#originOf(declared, paths)),
    );
    return withoutDependencies({ dependencies: requests, features }, comesWithToolchain);
  }

  /** A published release's needs, which `registry` serves unless they name another. */
  ofRelease(name: string, release: ReleaseNeeds, registry: string): Needs {
    const requests = release.dependencies.map((dependency) => {
      const {
        kind = "normal",
        optional = false,
        features = [],
        defaultFeatures = true,
      } = dependency;
      const url =
        dependency.registry === undefined
          ? registry
          : (this.#lockedRegistry(name, dependency.name) ??
            normalizeRegistryUrl(dependency.registry));
      const declared = {
        name: dependency.name,
        kind,
        optional,
        features,
        defaultFeatures,
      } as const;
      return this.#request(
        name,
        { ...declared, requirement: parseRequirement(dependency.req) },
        { kind: "registry", url },
      );
    });
    const features = new Map(Object.entries(release.features));
    return withoutDependencies({ dependencies: requests, features }, comesWithToolchain);
  }

  /** What asks for exactly the lock's entry, with no manifest behind it. */
  ofPin({ name, origin }: LockedCog): Request {
    const wanted = {
      requirement: undefined,
      optional: false,
      features: [],
      defaultFeatures: false,
    };
    return {
      name,
      id: packageId(name, origin),
      origin,
      kind: "normal",
      askedBy: LOCK_NAME,
      ...wanted,
    };
  }

  /** An address inside a published cog cannot follow `--move-registry`, so the lock's address is used. */
  #lockedRegistry(dependent: string, name: string): string | undefined {
    const cog = this.#locked.get(nameKey(name));
    const isLockedEdge =
      cog && this.#locked.get(nameKey(dependent))?.dependencies.includes(cog.name);
    return isLockedEdge && cog.origin.kind === "registry" ? cog.origin.url : undefined;
  }

  #request(
    askedBy: string,
    declared: Omit<DeclaredDependency, "section" | "source">,
    declaredOrigin: Origin,
  ): Request {
    const { name, kind, requirement, optional, features, defaultFeatures } = declared;
    const written = this.#patches.get(nameKey(name)) ?? declaredOrigin;
    const { origin, commitPrefix } = this.#revisions.settle(name, written);
    return {
      name,
      id: packageId(name, origin),
      origin,
      commitPrefix,
      kind,
      requirement,
      optional,
      features,
      defaultFeatures,
      requiredVerification: declared.requiredVerification,
      askedBy,
    };
  }

  #originOf({ name, source }: DeclaredDependency, paths: PathRule): Origin {
    switch (source.kind) {
      case "registry":
        return {
          kind: "registry",
          url:
            source.registry === undefined
              ? this.#registries.current
              : this.#registries.url(source.registry),
        };
      case "path":
        return paths(source.path, name);
      case "git":
      case "ipfs":
        return source;
      case "workspace":
        throw new CogError(
          "invalid-manifest",
          `\`${name}\` has \`workspace = true\` outside a workspace`,
        );
    }
  }
}

/** Drops the dependencies that `unwanted` picks, and the feature items left without one. */
export function withoutDependencies(needs: Needs, unwanted: Selector): Needs {
  const dependencies = needs.dependencies.filter((request) => !unwanted(request));
  if (needs.features.size === 0) return { dependencies, features: needs.features };
  const names = new Set(dependencies.map(({ name }) => name));
  const stays = (item: string): boolean =>
    needs.features.has(item) || names.has(featureItemTarget(item));
  return {
    dependencies,
    features: new Map([...needs.features].map(([name, items]) => [name, items.filter(stays)])),
  };
}

function comesWithToolchain({ name, origin }: Request): boolean {
  return origin.kind !== "path" && isToolchainCog(name);
}

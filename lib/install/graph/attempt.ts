import { nameKey } from "../../formats/names.ts";
import {
  compareVersions,
  type Conflict,
  type Dependency,
  featureNames,
  type Listing,
  type PackageId,
  type Provider,
  satisfies,
  solve,
} from "../../resolver/index.ts";
import type { Catalog, Candidate, Request } from "../../sources/index.ts";
import { type Graph, graphOf, type UpdateScope } from "./model.ts";
import { Thresholds } from "./thresholds.ts";

type Attempt =
  | { readonly graph: Graph }
  | { readonly graph?: undefined; readonly conflict: Conflict; readonly provide: Provider };

interface AttemptOptions {
  readonly updates: UpdateScope;
  /** List nothing but what the lock pins. */
  readonly pinnedOnly?: boolean;
  /** Leave git cogs at their locked commits, even those that `updates` frees. */
  readonly keepsCommits?: boolean;
  /** Leave `require-verification` aside, to learn what it rules out. */
  readonly anyLevel?: boolean;
  /** In place of the catalog's, to try a change to a manifest. */
  readonly members?: ReadonlyMap<PackageId, Candidate>;
  /** The part of the members to solve for, in place of all with every feature. The caller prefetches it. */
  readonly roots?: readonly Dependency[];
}

export function rootOf(
  id: PackageId,
  { name }: Candidate,
  features: readonly string[],
  defaultFeatures: boolean,
): Dependency {
  return { name, id, requirement: undefined, optional: false, features, defaultFeatures };
}

export function isRequest(dependency: Dependency): dependency is Request {
  return "origin" in dependency;
}

/** One run of the solver, with every feature of the user's own cogs on, so that flags never change the lock. */
export async function attempt(catalog: Catalog, options: AttemptOptions): Promise<Attempt> {
  const { updates, pinnedOnly = false, members = catalog.members } = options;
  const thresholds = new Thresholds(options.anyLevel ? [] : [...members.values()]);
  const frees = (name: string): boolean =>
    updates.free === "all" || updates.free.has(nameKey(name));
  if (!options.keepsCommits && !updates.prefer) catalog.unpin(frees, updates.commits);
  if (!options.roots) await catalog.prepare(pinnedOnly);
  const listings = new Map<PackageId, readonly Candidate[]>();

  const provide = (dependency: Dependency): Listing | undefined | Promise<Listing | undefined> => {
    const member = members.get(dependency.id);
    if (member) {
      listings.set(dependency.id, [member]);
      return { name: member.name, candidates: [thresholds.marked(member)], own: true };
    }
    if (!isRequest(dependency)) return undefined;
    const key = nameKey(dependency.name);
    const [isFree, exact] = [frees(dependency.name), updates.exact.get(key)];
    const list = (candidates: readonly Candidate[] | undefined): Listing | undefined => {
      if (candidates === undefined) return undefined;
      listings.set(dependency.id, candidates);
      const listed = candidates.map((candidate) =>
        exact === undefined || compareVersions(candidate.version, exact) === 0
          ? thresholds.marked(candidate)
          : ruledOut(candidate, exact),
      );
      return {
        name: candidates[0]?.name ?? dependency.name,
        candidates: listed,
        preferred: isFree ? undefined : preferredPin(catalog, dependency),
        prefer: updates.prefer,
      };
    };
    const candidates = catalog.candidates(
      dependency,
      pinnedOnly ? "pinned" : isFree ? "newest" : "any",
      updates.isPrecise ? exact : undefined,
    );
    return candidates instanceof Promise ? candidates.then(list) : list(candidates);
  };

  const wanted =
    options.roots ??
    [...members].map(([id, member]) => rootOf(id, member, [...featureNames(member)], true));
  const roots = wanted.map((root) => {
    const member = members.get(root.id);
    const demands = member ? thresholds.demandsOf(member) : [];
    return { ...root, features: [...root.features, ...demands] };
  });
  const result = await solve(roots, provide);
  if (!result.solvable) return { conflict: result.conflict, provide };
  const candidateOf = (id: PackageId, version: string): Candidate | undefined =>
    listings.get(id)?.find((candidate) => candidate.version === version);
  return { graph: graphOf(result.solution, candidateOf, (id) => members.has(id)) };
}

function ruledOut(candidate: Candidate, version: string): Listing["candidates"][number] {
  return {
    version: candidate.version,
    dependencies: [],
    features: new Map(),
    excluded: `is not ${version}, which was asked for`,
  };
}

/** Of a merged lock's two pins, the newer one that the request admits. */
function preferredPin(catalog: Catalog, request: Request): string | undefined {
  const versions = catalog
    .pinsFor(request)
    .map(({ version }) => version)
    .sort(compareVersions);
  return (
    versions.findLast(
      (version) => !request.requirement || satisfies(version, request.requirement),
    ) ?? versions.at(-1)
  );
}

import { nameKey } from "../names/index.ts";
import {
  compareVersions,
  type Conflict,
  type Dependency,
  featureNames,
  type Listing,
  type PackageId,
  satisfies,
  solve,
} from "../resolver/index.ts";
import type { Catalog, Offer, Request } from "../sources/index.ts";
import { type Graph, graphOf, type Moves } from "./model.ts";
import { Thresholds } from "./thresholds.ts";

type Attempt =
  | { readonly graph: Graph }
  | { readonly graph?: undefined; readonly conflict: Conflict };

interface AttemptOptions {
  readonly moves: Moves;
  /** Offer nothing but what the lock pins. */
  readonly pinnedOnly?: boolean;
  /** With `pinnedOnly`: take the index as it was last seen for what the store lacks. */
  readonly asSeen?: boolean;
  /** Leave git cogs at their locked commits, even those that `moves` frees. */
  readonly keepsCommits?: boolean;
  /** Leave `require-verification` aside, to learn what it rules out. */
  readonly anyLevel?: boolean;
  /** In place of the catalog's, to try a change to a manifest. */
  readonly members?: ReadonlyMap<PackageId, Offer>;
}

export function rootOf(
  id: PackageId,
  { name }: Offer,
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
  const { moves, pinnedOnly, members = catalog.members } = options;
  const thresholds = new Thresholds(options.anyLevel ? [] : [...members.values()]);
  const frees = (name: string): boolean => moves.free === "all" || moves.free.has(nameKey(name));
  if (!options.keepsCommits) catalog.release(frees);
  const pinned = options.asSeen ? "seen" : "pinned";
  const offered = new Map<PackageId, readonly Offer[]>();

  const provide = (dependency: Dependency): Listing | undefined | Promise<Listing | undefined> => {
    const member = members.get(dependency.id);
    if (member) {
      offered.set(dependency.id, [member]);
      return { name: member.name, candidates: [thresholds.marked(member)], own: true };
    }
    if (!isRequest(dependency)) return undefined;
    const key = nameKey(dependency.name);
    const isFree = frees(dependency.name);
    const list = (offers: readonly Offer[] | undefined): Listing | undefined => {
      if (offers === undefined) return undefined;
      offered.set(dependency.id, offers);
      const exact = moves.exact.get(key);
      const candidates = offers.map((offer) =>
        exact === undefined || compareVersions(offer.version, exact) === 0
          ? thresholds.marked(offer)
          : ruledOut(offer, exact),
      );
      return {
        name: offers[0]?.name ?? dependency.name,
        candidates,
        preferred: isFree ? undefined : preferredPin(catalog, dependency),
      };
    };
    const offers = catalog.offers(dependency, pinnedOnly ? pinned : isFree ? "newest" : "any");
    return offers instanceof Promise ? offers.then(list) : list(offers);
  };

  const roots = [...members].map(([id, offer]) =>
    rootOf(id, offer, [...featureNames(offer), ...thresholds.demandsOf(offer)], true),
  );
  const result = await solve(roots, provide);
  if (!result.solvable) return { conflict: result.conflict };
  const offerOf = (id: PackageId, version: string): Offer | undefined =>
    offered.get(id)?.find((offer) => offer.version === version);
  return { graph: graphOf(result.solution, offerOf, (id) => members.has(id)) };
}

function ruledOut(offer: Offer, version: string): Listing["candidates"][number] {
  return {
    version: offer.version,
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

import type { LockedCog } from "../../formats/lockfile/index.ts";
import type { NameKey } from "../../formats/names.ts";
import type { PackageId, Solution } from "../../resolver/index.ts";
import type { Admission, Candidate, Request } from "../../sources/index.ts";
import { isMarker } from "./thresholds.ts";

export interface GraphNode {
  readonly candidate: Candidate;
  /** One of the user's own cogs. */
  readonly isMember: boolean;
  readonly features: readonly string[];
  /** Those of the candidate's dependencies that are enabled. */
  readonly dependencies: readonly Request[];
}

export type Graph = ReadonlyMap<PackageId, GraphNode>;

/** How far a resolution may leave the lock, beyond what the manifests force. */
export interface UpdateScope {
  /** Cogs to take anew from their origin. */
  readonly free: "all" | ReadonlySet<NameKey>;
  /** Cogs that must end at this very version. */
  readonly exact: ReadonlyMap<NameKey, string>;
  /** The user named the versions in `exact`, and so may have a yanked one. */
  readonly isPrecise?: boolean;
  /** Git cogs that must end at this very commit. */
  readonly commits?: ReadonlyMap<NameKey, string>;
  /** Free cogs get their oldest version that fits, and git cogs stay. */
  readonly prefer?: "oldest";
}

export const NO_UPDATES: UpdateScope = { free: new Set(), exact: new Map() };

export function graphOf(
  solution: Solution,
  candidateOf: (id: PackageId, version: string) => Candidate | undefined,
  isMember: (id: PackageId) => boolean,
): Graph {
  const graph = new Map<PackageId, GraphNode>();
  for (const [id, { version, features, dependencies }] of solution) {
    const candidate = candidateOf(id, version);
    if (candidate === undefined)
      throw new Error(`the solver chose ${id} ${version}, which was not listed`);
    const enabled = new Set(dependencies);
    graph.set(id, {
      candidate,
      features: features.filter((feature) => !isMarker(feature)),
      isMember: isMember(id),
      dependencies: candidate.dependencies.filter((request) => enabled.has(request)),
    });
  }
  return graph;
}

/** All but the user's own cogs. */
export function candidatesOf(graph: Graph): Candidate[] {
  return [...graph.values()].flatMap(({ candidate, isMember }) => (isMember ? [] : candidate));
}

/** The lock's entries for the admitted cogs of `graph`. */
export function lockedCogs(graph: Graph, admissions: readonly Admission[]): LockedCog[] {
  const pins = new Map(admissions.map(({ candidate, pin }) => [candidate, pin]));
  return [...graph.values()].flatMap(({ candidate, dependencies }) => {
    const pin = pins.get(candidate);
    const names = dependencies.map(({ id, name }) => graph.get(id)?.candidate.name ?? name);
    const sorted = [...new Set(names)].sort();
    // An entry that stays the same object spares `writeLock` a comparison.
    const isSame = pin?.dependencies?.join() === sorted.join();
    return !pin ? [] : isSame ? (pin as LockedCog) : { ...pin, dependencies: sorted };
  });
}

/** The cogs that `requests` lead to, directly or not. Their own dev-dependencies do not count. */
export function neededBy(requests: readonly Request[], graph: Graph): Set<GraphNode> {
  const needed = new Set(requests.flatMap(({ id }) => graph.get(id) ?? []));
  for (const { dependencies } of needed)
    for (const { id, kind } of dependencies) {
      const node = kind === "dev" ? undefined : graph.get(id);
      if (node) needed.add(node);
    }
  return needed;
}

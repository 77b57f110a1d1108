import type { Context } from "../../sources/context.ts";
import type { LockFile } from "../../formats/lockfile/index.ts";
import { deprecationOf } from "../../formats/protocol/index.ts";
import { attempt, type Graph } from "../../install/graph/index.ts";
import { withCatalog } from "../../install/index.ts";
import { compareVersions, isPrerelease, satisfies } from "../../resolver/index.ts";
import type { Project } from "../../project/index.ts";
import { availableVersions, releaseAgeOf, type Request } from "../../sources/index.ts";
import { compareText } from "../../base/text/index.ts";

interface Outdated {
  readonly name: string;
  readonly current: string;
  /** The newest version that every requirement on it admits, and that an update can reach. */
  readonly compatible: string;
  readonly latest: string;
  /** Whether `current` is yanked. */
  readonly yanked: boolean;
  /** The owners' message, if `current` is deprecated. */
  readonly deprecated: string | undefined;
  readonly neededBy: readonly string[];
}

/** The registry cogs of `graph` that have a newer release, or are yanked or deprecated. */
export async function findOutdated(
  context: Context,
  project: Project,
  lock: LockFile,
  graph: Graph,
): Promise<Outdated[]> {
  const age = releaseAgeOf(context, project);
  const updated = await afterUpdate(context, project, lock);
  const requests = new Map<string, Request[]>([...graph.keys()].map((id) => [id, []]));
  for (const { dependencies } of graph.values())
    for (const request of dependencies) requests.get(request.id)?.push(request);
  const rows = [...graph].map(async ([id, { candidate }]): Promise<Outdated[]> => {
    const { name, version: current, origin } = candidate;
    if (origin.kind !== "registry") return [];
    const client = context.registry(origin.url);
    const index = await client.index(name);
    if (index === undefined) throw client.unknownCog(name);
    const asked = requests.get(id) ?? [];
    const release = index.versions.find(({ version }) => version === current);
    const yanked = release?.yanked ?? false;
    // An update leaves a yanked version, even for a lower one.
    const offered = availableVersions(index, age).filter(
      (version) => yanked || compareVersions(version, current) > 0,
    );
    const highest = updated?.get(id)?.candidate.version;
    const compatible =
      offered.findLast(
        (version) =>
          asked.every(({ requirement }) => !requirement || satisfies(version, requirement)) &&
          (highest === undefined || compareVersions(version, highest) <= 0),
      ) ?? current;
    const latest =
      offered.findLast((version) => !isPrerelease(version) || version === compatible) ?? current;
    const deprecated = release && deprecationOf(index, release);
    const neededBy = [...new Set(asked.map(({ askedBy }) => askedBy))].sort();
    return latest !== current || yanked || deprecated
      ? [{ name, current, compatible, latest, yanked, deprecated, neededBy }]
      : [];
  });
  return (await Promise.all(rows)).flat().sort((left, right) => compareText(left.name, right.name));
}

/** What `cog update` would choose from the registries. Offline it could reach only the store, which says nothing. */
async function afterUpdate(
  context: Context,
  project: Project,
  lock: LockFile,
): Promise<Graph | undefined> {
  if (context.offline) return undefined;
  const options = { updates: { free: "all", exact: new Map() }, keepsCommits: true } as const;
  return (await withCatalog(context, project, lock, {}, (catalog) => attempt(catalog, options)))
    .graph;
}

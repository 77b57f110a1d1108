import type { Context } from "../../sources/context.ts";
import type { Graph } from "../../install/graph/index.ts";
import { compareVersions, isPrerelease, satisfies } from "../../resolver/index.ts";
import type { Request } from "../../sources/index.ts";
import { compareText } from "../../base/text/index.ts";

interface Outdated {
  readonly name: string;
  readonly current: string;
  /** The newest version that every requirement on it admits. */
  readonly compatible: string;
  readonly latest: string;
  /** Whether `current` is yanked. */
  readonly yanked: boolean;
  readonly neededBy: readonly string[];
}

/** The registry cogs of `graph` that have a newer release, or are yanked. */
export async function findOutdated(context: Context, graph: Graph): Promise<Outdated[]> {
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
    const newer = index.versions
      .filter(({ version, yanked }) => !yanked && compareVersions(version, current) > 0)
      .map(({ version }) => version)
      .sort(compareVersions);
    const compatible =
      newer.findLast((version) =>
        asked.every(({ requirement }) => !requirement || satisfies(version, requirement)),
      ) ?? current;
    const latest =
      newer.findLast((version) => !isPrerelease(version) || version === compatible) ?? current;
    const yanked = index.versions.some((release) => release.yanked && release.version === current);
    const neededBy = [...new Set(asked.map(({ askedBy }) => askedBy))].sort();
    return latest !== current || yanked
      ? [{ name, current, compatible, latest, yanked, neededBy }]
      : [];
  });
  return (await Promise.all(rows)).flat().sort((left, right) => compareText(left.name, right.name));
}

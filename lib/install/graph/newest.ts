import { type NameKey, nameKey } from "../../formats/names.ts";
import { compareVersions, satisfies } from "../../resolver/index.ts";
import type { Catalog } from "../../sources/index.ts";
import { attempt } from "./attempt.ts";
import type { Graph, UpdateScope } from "./model.ts";

/**
 * The newest version that each of `names` can have, in turn, if locked cogs give way. The solver would
 * rather hold a cog back than move a locked one, so `add` and `update` ask this and then insist on it.
 * `free` must be what the caller will free, since a yanked version is available only while it stays locked.
 */
export async function newestThatFits(
  catalog: Catalog,
  names: ReadonlySet<NameKey>,
  {
    keepsCommits = false,
    free = names,
  }: { keepsCommits?: boolean; free?: UpdateScope["free"] } = {},
): Promise<Map<NameKey, string>> {
  const exact = new Map<NameKey, string>();
  const solved = async (): Promise<Graph | undefined> =>
    (await attempt(catalog, { updates: { free, exact }, keepsCommits })).graph;
  let graph = await solved();
  for (const name of names) {
    const versions = graph ? await versionsToTry(catalog, graph, name) : [];
    for (const [index, version] of versions.entries()) {
      exact.set(name, version);
      const better: Graph | undefined = index === versions.length - 1 ? graph : await solved();
      if (better === undefined) continue;
      graph = better;
      break;
    }
  }
  return exact;
}

/** Newest first, down to the version that `graph` has. */
async function versionsToTry(catalog: Catalog, graph: Graph, name: NameKey): Promise<string[]> {
  const edges = [...graph.values()].flatMap(({ isMember, dependencies }) =>
    dependencies
      .filter((request) => nameKey(request.name) === name)
      .map((request) => ({ isMember, request })),
  );
  const request = edges[0]?.request;
  const chosen = request && graph.get(request.id)?.candidate.version;
  if (request === undefined || chosen === undefined) return [];
  const own = edges.flatMap((edge) => (edge.isMember && edge.request.requirement) || []);
  const newer = ((await catalog.candidates(request, "newest")) ?? [])
    .filter(({ version, excluded }) => !excluded && compareVersions(version, chosen) > 0)
    .map(({ version }) => version)
    .filter((version) => own.every((requirement) => satisfies(version, requirement)));
  return [...newer.sort(compareVersions).reverse(), chosen];
}

import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import { type NameKey, nameKey } from "../../formats/names.ts";
import { formatOrigin } from "../../formats/origin.ts";
import type { Catalog } from "../../sources/index.ts";
import { attempt } from "./attempt.ts";
import { conflictError, lockedError, shortfallError, staleLockError } from "./failure.ts";
import { type Graph, type GraphNode, type UpdateScope, NO_UPDATES } from "./model.ts";

/** Keeps the lock where it suffices, which needs no network once the store has its cogs. */
export async function resolveGraph(
  context: Context,
  catalog: Catalog,
  updates: UpdateScope,
  locked: boolean,
): Promise<Graph> {
  if (updates.free !== "all" && updates.free.size === 0) {
    await catalog.prefetcher.lockedEntries();
    const kept = await attempt(catalog, { updates, pinnedOnly: true });
    if (kept.graph) return withOneOriginEach(kept.graph);
    if (locked) {
      const shortfall = await shortfallError(catalog, updates, true);
      throw shortfall ? lockedError(shortfall.causes) : staleLockError(catalog, kept.conflict);
    }
  }
  await catalog.prefetcher.allEntries();
  const result = await attempt(catalog, { updates });
  if (result.graph) return withOneOriginEach(result.graph);
  throw await conflictError(context, catalog, updates, result.conflict);
}

/**
 * The lock covers cogs that are switched off, which are never fetched. This answers the locked graph with
 * no request for those; the caller resolves afresh if it does need one, so that a fetch sees the latest yanks.
 */
export async function graphAsSeen(catalog: Catalog): Promise<Graph | undefined> {
  if (!catalog.prefetcher.mayLackOnlyUnused) return undefined;
  const { graph } = await attempt(catalog, { updates: NO_UPDATES, pinnedOnly: true, asSeen: true });
  return graph && withOneOriginEach(graph);
}

// The compiler maps a name to one folder.
function withOneOriginEach(graph: Graph): Graph {
  const byName = new Map<NameKey, GraphNode>();
  for (const node of graph.values()) {
    const twin = byName.get(nameKey(node.candidate.name));
    if (twin) {
      throw new CogError("two-sources", `\`${node.candidate.name}\` would come from two sources`, {
        causes: [whoAsks(graph, twin), whoAsks(graph, node)],
        hint: "name the same source in both places; `[patch]` in the root manifest replaces a registry's cog everywhere",
      });
    }
    byName.set(nameKey(node.candidate.name), node);
  }
  return graph;
}

function whoAsks(graph: Graph, node: GraphNode): string {
  const askers = [...graph.values()].filter(({ dependencies }) =>
    dependencies.some(({ id }) => graph.get(id) === node),
  );
  const who = node.isMember
    ? "it is one of your own cogs"
    : `asked for by ${askers.map(({ candidate }) => `\`${candidate.name}\``).join(", ")}`;
  return `${formatOrigin(node.candidate.origin)}: ${who}`;
}

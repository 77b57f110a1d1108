import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import { type NameKey, nameKey } from "../../formats/names.ts";
import { formatOrigin } from "../../formats/origin.ts";
import type { Catalog } from "../../sources/index.ts";
import { attempt } from "./attempt.ts";
import { conflictError, lockedError, shortfallError, staleLockError } from "./failure.ts";
import { type Graph, type GraphNode, type UpdateScope } from "./model.ts";

/** Keeps the lock where it suffices, which needs no network once the store has its cogs. */
export async function resolveGraph(
  context: Context,
  catalog: Catalog,
  updates: UpdateScope,
  locked: boolean,
): Promise<Graph> {
  const { explain } = context.reporter;
  if (updates.free !== "all" && updates.free.size === 0) {
    const kept = await attempt(catalog, { updates, pinnedOnly: true });
    if (kept.graph) {
      explain?.("Resolved", "from the lock alone, since the manifests need nothing else");
      return withOneOriginEach(kept.graph);
    }
    const stale = (): CogError => staleLockError(catalog, kept.conflict);
    if (locked) {
      const shortfall = await shortfallError(catalog, updates, true);
      throw shortfall ? lockedError(shortfall.causes) : stale();
    }
    explain?.("Resolving", `against the sources, because ${stale().causes.slice(0, 2).join("; ")}`);
  } else {
    const names = updates.free === "all" ? "every cog" : [...updates.free].join(", ");
    explain?.("Resolving", `against the sources, to update ${names}`);
  }
  const result = await attempt(catalog, { updates });
  if (result.graph) return withOneOriginEach(result.graph);
  throw await conflictError(context, catalog, updates, result.conflict);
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

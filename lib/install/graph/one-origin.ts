import { CogError } from "../../base/errors/index.ts";
import { type NameKey, nameKey } from "../../formats/names.ts";
import { formatOrigin } from "../../formats/origin.ts";
import type { Graph, GraphNode } from "./model.ts";

/** Throws if a name has two sources, since the compiler maps a name to one folder. */
export function withOneOriginEach(graph: Graph): Graph {
  const byName = new Map<NameKey, GraphNode>();
  for (const node of graph.values()) {
    const { name } = node.candidate;
    const twin = byName.get(nameKey(name));
    if (twin) throw twoSources(name, [whoAsks(graph, twin), whoAsks(graph, node)]);
    byName.set(nameKey(name), node);
    for (const { id, commitPrefix, askedBy } of node.dependencies) {
      const taken = commitPrefix && graph.get(id)?.candidate;
      if (!taken || taken.commit?.startsWith(commitPrefix)) continue;
      throw twoSources(taken.name, [
        `${formatOrigin(taken.origin)} leads to ${taken.commit}`,
        `\`${askedBy}\` asks for ${commitPrefix}`,
      ]);
    }
  }
  return graph;
}

function twoSources(name: string, causes: readonly string[]): CogError {
  return new CogError("two-sources", `\`${name}\` would come from two sources`, {
    causes,
    hint: "name the same source in both places; `[patch]` in the root manifest replaces a cog everywhere",
  });
}

function whoAsks(graph: Graph, node: GraphNode): string {
  const askers = [...graph.values()].flatMap(({ candidate, dependencies }) => {
    const request = dependencies.find(({ id }) => graph.get(id) === node);
    const spelling = request?.commitPrefix ? ` (as ${request.commitPrefix})` : "";
    return request ? `\`${candidate.name}\`${spelling}` : [];
  });
  const who = node.isMember ? "it is one of your own cogs" : `asked for by ${askers.join(", ")}`;
  return `${formatOrigin(node.candidate.origin)}: ${who}`;
}

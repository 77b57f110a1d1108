import { CogError } from "../../base/errors/index.ts";
import type { Graph, GraphNode } from "../../install/graph/index.ts";
import type { DependencyKind } from "../../formats/manifest/index.ts";
import { nameKey } from "../../formats/names.ts";
import type { Request } from "../../sources/index.ts";
import { compareText, excerpt, nearest } from "../../base/text/index.ts";
import { describeNode, type NodeFacts } from "./node.ts";

export interface TreeNode extends NodeFacts {
  /** The kind of the dependency that joins this node to its parent. */
  readonly kind?: DependencyKind | undefined;
  readonly requirement?: string | undefined;
  /** Its children were listed further up, which also ends a cycle. */
  readonly repeated: boolean;
  readonly children: readonly TreeNode[];
}

interface Edge {
  readonly node: GraphNode;
  readonly request?: Request;
}

export function dependencyTree(
  graph: Graph,
  roots: readonly GraphNode[],
  depth: number,
): TreeNode[] {
  const below = ({ dependencies }: GraphNode): Edge[] =>
    dependencies.flatMap((request) => {
      const node = graph.get(request.id);
      return node ? [{ node, request }] : [];
    });
  return unfold(roots, below, depth);
}

/** The cog `name`, with those that need it below it, down to the user's own. */
export function dependentsTree(graph: Graph, name: string): TreeNode[] {
  const nodes = [...graph.values()];
  const roots = nodes.filter(({ candidate }) => nameKey(candidate.name) === nameKey(name));
  if (roots.length === 0) {
    const meant = nearest(
      name,
      nodes.map(({ candidate }) => candidate.name),
    );
    throw new CogError("not-a-dependency", `the project does not use \`${excerpt(name)}\``, {
      hint: meant && `did you mean \`${meant}\`?`,
    });
  }
  const dependents = new Map<GraphNode | undefined, Edge[]>(nodes.map((node) => [node, []]));
  for (const node of nodes) {
    for (const request of node.dependencies)
      dependents.get(graph.get(request.id))?.push({ node, request });
  }
  return unfold(roots, (node) => dependents.get(node) ?? [], Infinity);
}

function unfold(
  roots: readonly GraphNode[],
  edgesOf: (node: GraphNode) => readonly Edge[],
  depth: number,
): TreeNode[] {
  const unfolded = new Set<GraphNode>();
  const visit = ({ node, request }: Edge, level: number): TreeNode => {
    const edges = level < depth ? edgesOf(node) : [];
    const repeated = edges.length > 0 && level > 0 && unfolded.has(node);
    if (edges.length > 0) unfolded.add(node);
    const children = repeated ? [] : byName(edges).map((edge) => visit(edge, level + 1));
    return {
      ...describeNode(node),
      kind: request?.kind,
      requirement: request?.requirement?.text,
      repeated,
      children,
    };
  };
  return byName(roots.map((node) => ({ node }))).map((edge) => visit(edge, 0));
}

function byName(edges: readonly Edge[]): Edge[] {
  return edges.toSorted((left, right) =>
    compareText(nameKey(left.node.candidate.name), nameKey(right.node.candidate.name)),
  );
}

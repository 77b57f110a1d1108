// From a graph to the things to compile, each with its key.

import type { Context } from "../sources/context.ts";
import { CogError } from "../base/errors/index.ts";
import type { Graph, GraphNode } from "../install/graph/index.ts";
import { sha256Hex } from "../formats/signing/index.ts";
import type { Candidate } from "../sources/index.ts";
import type { BuildSettings } from "./toolchain/index.ts";
import { type Sources, sourcesOf } from "./sources.ts";

const KEY_FORMAT = "cog-build-v1";
export const ENTRY_POINTS = ["src/main.vr", "main.vr"];

export interface Unit {
  readonly name: string;
  readonly version: string;
  readonly candidate: Candidate;
  readonly isMember: boolean;
  readonly features: readonly string[];
  readonly sources: Sources;
  readonly dependencies: readonly Unit[];
  /** The cache key, in hex. It holds no path, so that it is the same in every project. */
  readonly key: string;
}

/** Every cog of `graph`, each after its dependencies. */
export function planUnits(
  graph: Graph,
  context: Context,
  toolchain: readonly string[],
  { profile, target }: BuildSettings,
): Unit[] {
  const shared = [KEY_FORMAT, toolchain, profile, target ?? [process.platform, process.arch]];
  const units = new Map<GraphNode, Unit>();
  for (const node of inOrder(graph)) {
    const { candidate, isMember, features } = node;
    const { name, version } = candidate;
    const sources = sourcesOf(candidate, context);
    const dependencies = needsOf(node, graph).flatMap((needed) => units.get(needed) ?? []);
    const keys = dependencies.map(({ key }) => key).sort();
    const key = sha256Hex(JSON.stringify([...shared, name, sources.content, features, keys]));
    units.set(node, { name, version, candidate, isMember, features, sources, dependencies, key });
  }
  return [...units.values()];
}

/** Whether the cog has the file that the compiler starts a program from. */
export function isProgram({ sources }: Unit): boolean {
  return sources.files.some(([path]) => ENTRY_POINTS.includes(path));
}

/** `roots` and all that they need, directly or not. */
export function withDependencies(roots: readonly Unit[]): Set<Unit> {
  const reached = new Set(roots);
  for (const { dependencies } of reached) for (const unit of dependencies) reached.add(unit);
  return reached;
}

function needsOf({ dependencies }: GraphNode, graph: Graph): GraphNode[] {
  return [...new Set(dependencies.flatMap(({ id }) => graph.get(id) ?? []))];
}

/** Depth first, with a stack of its own, since a chain of dependencies may be of any length. */
function inOrder(graph: Graph): Set<GraphNode> {
  const done = new Set<GraphNode>();
  const open = new Set<GraphNode>();
  const stack = [...graph.values()].reverse();
  for (let node; (node = stack.at(-1));) {
    if (done.has(node) || open.delete(node)) {
      done.add(node);
      stack.pop();
      continue;
    }
    open.add(node);
    for (const needed of needsOf(node, graph)) {
      if (open.has(needed)) throw cycleError([...open], needed);
      stack.push(needed);
    }
  }
  return done;
}

function cycleError(path: readonly GraphNode[], start: GraphNode): CogError {
  const cycle = [...path.slice(path.indexOf(start)), start];
  return new CogError("dependency-cycle", "cogs that depend on each other cannot be built", {
    causes: [cycle.map(({ candidate }) => `${candidate.name} ${candidate.version}`).join(" -> ")],
    hint: "remove one of these dependencies, or make it a dev-dependency",
  });
}

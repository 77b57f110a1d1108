import type { GraphNode } from "../../install/graph/index.ts";
import { formatOrigin } from "../../formats/origin.ts";

export interface NodeFacts {
  readonly name: string;
  readonly version: string;
  readonly source: string;
  readonly features: readonly string[];
}

export function describeNode({ candidate, features }: GraphNode): NodeFacts {
  return {
    name: candidate.name,
    version: candidate.version,
    source: formatOrigin(candidate.origin),
    features,
  };
}

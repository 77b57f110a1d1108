import type { GraphNode } from "../graph/index.ts";
import { formatOrigin } from "../origin/index.ts";

export interface NodeFacts {
  readonly name: string;
  readonly version: string;
  readonly source: string;
  readonly features: readonly string[];
}

export function describeNode({ offer, features }: GraphNode): NodeFacts {
  return { name: offer.name, version: offer.version, source: formatOrigin(offer.origin), features };
}

// A software bill of materials in CycloneDX 1.6.

import type { Graph, GraphNode } from "../../install/graph/index.ts";
import type { LockFile } from "../../formats/lockfile/index.ts";
import { nameKey } from "../../formats/names.ts";
import type { Project } from "../../project/index.ts";
import { compareText } from "../../base/text/index.ts";
import { componentOf, referenceOf } from "./component.ts";
import { serialNumberOf } from "./serial-number.ts";

const WORKSPACE = "workspace";

/** `graph` must be fetched. Nothing in the result depends on the time, the machine or the folder. */
export function billOfMaterials({ root }: Project, lock: LockFile, graph: Graph): object {
  const pins = new Map(lock.cogs.map((cog) => [nameKey(cog.name), cog]));
  const nodes = [...graph.values()].sort((left, right) =>
    compareText(referenceOf(left), referenceOf(right)),
  );
  const describe = (node: GraphNode): object =>
    componentOf(node, pins.get(nameKey(node.candidate.name)));
  const main = nodes.find(
    ({ isMember, candidate }) => isMember && candidate.name === root.manifest.cog?.name,
  );
  const edges = nodes.map((node) =>
    edge(
      referenceOf(node),
      node.dependencies.flatMap(({ id }) => graph.get(id) ?? []),
    ),
  );
  const members = nodes.filter(({ isMember }) => isMember);
  const content = {
    version: 1,
    metadata: {
      tools: { components: [{ type: "application", name: "cog" }] },
      component: main
        ? { ...describe(main), type: "application" }
        : { type: "application", "bom-ref": WORKSPACE, name: WORKSPACE },
    },
    components: nodes.filter((node) => node !== main).map(describe),
    dependencies: main ? edges : [edge(WORKSPACE, members), ...edges],
  };
  const serialNumber = serialNumberOf(JSON.stringify(content));
  return { bomFormat: "CycloneDX", specVersion: "1.6", serialNumber, ...content };
}

function edge(ref: string, needed: readonly GraphNode[]): object {
  return { ref, dependsOn: [...new Set(needed.map(referenceOf))].sort(compareText) };
}

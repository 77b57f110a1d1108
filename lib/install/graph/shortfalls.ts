import { meetsLevel } from "../../formats/manifest/index.ts";
import type { Graph, GraphNode } from "./model.ts";

/** Names each cog of `graph` that claims less than a member requires of it, with the way to it. */
export function shortfalls(graph: Graph): string[] {
  const lines: string[] = [];
  const members = [...graph.values()].filter(({ isMember }) => isMember);
  for (const { id, name, askedBy, requiredVerification: level } of members.flatMap(
    ({ dependencies }) => dependencies,
  )) {
    if (level === undefined) continue;
    // A map also visits what is added while it is walked.
    const reached = new Map<GraphNode | undefined, string>([[graph.get(id), ""]]);
    for (const [node, through] of reached) {
      if (node === undefined) continue;
      const { candidate, dependencies } = node;
      if (!meetsLevel(candidate.verification, level)) {
        lines.push(
          `\`${askedBy}\` requires \`${level}\` of \`${name}\`, but \`${candidate.name} ${candidate.version}\`${through} claims \`${candidate.verification}\``,
        );
      }
      for (const request of dependencies.filter(({ kind }) => kind !== "dev")) {
        if (!reached.has(graph.get(request.id)))
          reached.set(graph.get(request.id), `, which \`${candidate.name}\` needs,`);
      }
    }
  }
  return lines;
}

import type { SolverInput } from "../../lib/formats/solver-input/index.ts";
import { graph } from "./resolver-graph.ts";

/** One pigeon more than holes: there is no solution, and every proof of that is exponentially long. */
export function pigeons(holes: number): SolverInput {
  const birds = Array.from({ length: holes + 1 }, (_, bird) => bird + 1);
  const choices = birds.flatMap((bird) =>
    birds.slice(0, holes).map((hole) => `pigeon${bird} ${hole}.0.0: hole${hole} =${bird}.0.0`),
  );
  const tenants = birds
    .slice(0, holes)
    .flatMap((hole) => birds.map((bird) => `hole${hole} ${bird}.0.0`));
  const root = `root: ${birds.map((bird) => `pigeon${bird} *`).join("; ")}`;
  return graph([root, ...choices, ...tenants].join("\n"));
}

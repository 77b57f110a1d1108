import { readdirSync, readFileSync } from "node:fs";
import { parseSolverInput, type SolverInput } from "../../lib/formats/solver-input/index.ts";
import { corpusPath } from "./corpus.ts";
import type { Deps, Graph, Versions } from "./resolver-rules.ts";

interface CorpusCase {
  set: string;
  name: string;
  graph: Graph;
  problem: SolverInput;
  expect: Expected;
}

interface Expected {
  solvable: boolean;
  versions?: Versions;
}

const read = (...path: string[]) =>
  JSON.parse(readFileSync(corpusPath("resolver", ...path), "utf8"));

/** Every case and every root of a real index. */
export function resolverCorpus(): CorpusCase[] {
  return [
    ...["packse", "pubgrub", "hard", "features"].flatMap(cases),
    ...["crates-2019", "purescript"].flatMap(roots),
  ];
}

function cases(set: string): CorpusCase[] {
  return readdirSync(corpusPath("resolver", set)).map((file) => {
    const graph = read(set, file);
    return {
      set,
      name: graph.name,
      graph,
      problem: parseSolverInput(graph, file),
      expect: graph.expect,
    };
  });
}

function roots(set: string): CorpusCase[] {
  const index = read("real", `${set}.index.json`);
  const { packages } = parseSolverInput({ ...index, root: {} }, set);
  return read("real", `${set}.roots.json`).map(
    ({ name, deps, expect }: { name: string; deps: Deps; expect: Expected }) => ({
      set,
      name,
      graph: { packages: index.packages, root: { deps } },
      problem: { packages, roots: parseSolverInput({ packages: {}, root: { deps } }, name).roots },
      expect,
    }),
  );
}

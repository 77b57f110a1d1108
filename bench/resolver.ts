// Times the resolver, explanations included, once on each problem with its index already loaded.
//   COG_CORPUS=DIR npx tsx bench/resolver.ts

import { type SolverInput, providerOf } from "../lib/formats/solver-input/index.ts";
import { explain, solve } from "../lib/resolver/index.ts";
import { resolverCorpus } from "../test/support/resolver-corpus.ts";
import { graph } from "../test/support/resolver-graph.ts";

async function time(problem: SolverInput): Promise<number> {
  const start = performance.now();
  const outcome = await solve(problem.roots, providerOf(problem));
  if (!outcome.solvable) explain(outcome.conflict);
  return performance.now() - start;
}

function report(label: string, text: string): void {
  process.stdout.write(`${label.padEnd(44)}${text}\n`);
}

function generated(size: number, roots: number, lines: (index: number) => string[]): SolverInput {
  const root = Array.from({ length: roots }, (_, index) => `p${index} *`).join("; ");
  return graph(
    [`root: ${root}`, ...Array.from({ length: size }, (_, index) => lines(index)).flat()].join(
      "\n",
    ),
  );
}

/** One version each, three dependencies each: what an install with a lock solves. */
function tree(size: number): SolverInput {
  return generated(size, 1, (index) => {
    const children = [1, 2, 3].map((step) => 3 * index + step).filter((child) => child < size);
    return [
      `p${index} 1.0.0: ${children.map((child) => `p${child} ^1`).join("; ")}`.replace(/: $/, ""),
    ];
  });
}

/** The newest version of every direct dependency fails two steps further down. */
function backtracking(size: number): SolverInput {
  return generated(size, size, (index) => [
    `p${index} 1.0.0`,
    `p${index} 2.0.0: q${index} *`,
    `q${index} 1.0.0: gone *`,
    `q${index} 2.0.0: gone *`,
  ]);
}

report("tree of 300, first run in the process", `${(await time(tree(300))).toFixed(1)} ms`);
for (const size of [3000, 30_000])
  report(`tree of ${size}`, `${(await time(tree(size))).toFixed(1)} ms`);
for (const size of [300, 3000])
  report(`${size} separate conflicts`, `${(await time(backtracking(size))).toFixed(1)} ms`);

const corpus = resolverCorpus();
for (const set of new Set(corpus.map((each) => each.set))) {
  const runs: { name: string; ms: number }[] = [];
  for (const { name, problem } of corpus.filter((each) => each.set === set))
    runs.push({ name, ms: await time(problem) });
  runs.sort((left, right) => left.ms - right.ms);
  const [median, slowest] = [runs[runs.length >> 1], runs.at(-1)];
  report(
    `${set} (${runs.length})`,
    `median ${median?.ms.toFixed(1)} ms, max ${slowest?.ms.toFixed(1)} ms (${slowest?.name})`,
  );
}

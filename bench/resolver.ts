// Times the resolver, explanations and fixes included, once on each problem with its index already
// loaded. Then times the whole `cog solve` command on each real root that has no solution.
//   COG_CORPUS=DIR npx tsx bench/resolver.ts

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type SolverInput, providerOf } from "../lib/formats/solver-input/index.ts";
import { explain, findFixes, solve } from "../lib/resolver/index.ts";
import { resolverCorpus } from "../test/support/resolver-corpus.ts";
import { graph } from "../test/support/resolver-graph.ts";

const COG = join(import.meta.dirname, "../dist/cog.cjs");

interface Run {
  readonly name: string;
  readonly ms: number;
}

async function time(problem: SolverInput): Promise<number> {
  const start = performance.now();
  const outcome = await solve(problem.roots, providerOf(problem));
  if (!outcome.solvable) {
    explain(outcome.conflict);
    await findFixes(problem.roots, providerOf(problem));
  }
  return performance.now() - start;
}

function report(label: string, text: string): void {
  process.stdout.write(`${label.padEnd(44)}${text}\n`);
}

function reportRuns(label: string, runs: readonly Run[]): void {
  const sorted = runs.toSorted((left, right) => left.ms - right.ms);
  const [median, slowest] = [sorted[sorted.length >> 1], sorted.at(-1)];
  report(
    `${label} (${runs.length})`,
    `median ${median?.ms.toFixed(1)} ms, max ${slowest?.ms.toFixed(1)} ms (${slowest?.name})`,
  );
}

function timeCommand(input: object, home: string): number {
  const file = join(home, "problem.json");
  writeFileSync(file, JSON.stringify(input));
  const env = { HOME: home, VERUM_HOME: home, XDG_CACHE_HOME: home };
  const start = performance.now();
  const { stdout } = spawnSync(process.execPath, [COG, "solve", file, "--json"], { env });
  const elapsed = performance.now() - start;
  if (!stdout.includes('"fixes":[{')) throw new Error(`no fix was printed: ${stdout.toString()}`);
  return elapsed;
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
  const runs: Run[] = [];
  for (const { name, problem } of corpus.filter((each) => each.set === set))
    runs.push({ name, ms: await time(problem) });
  reportRuns(set, runs);
}

const home = mkdtempSync(join(tmpdir(), "cog-bench-"));
for (const set of ["crates-2019", "purescript"]) {
  const unsolvable = corpus.filter((each) => each.set === set && !each.expect.solvable);
  const runs = unsolvable.map(({ name, graph: input }) => ({ name, ms: timeCommand(input, home) }));
  reportRuns(`cog solve, unsolvable ${set}`, runs);
}
rmSync(home, { recursive: true });

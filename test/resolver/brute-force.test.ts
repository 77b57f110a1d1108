import fc from "fast-check";
import { expect, test } from "vitest";
import { parseSolverInput, writeSolverInput } from "../../lib/formats/solver-input/index.ts";
import { compareVersions, explain, solve } from "../../lib/resolver/index.ts";
import { everySolution, graphs, name, VERSIONS } from "../support/resolver-random.ts";
import { type Graph, type Versions, versionsOf } from "../support/resolver-rules.ts";

const SETTINGS = { seed: 20_240_611, numRuns: 600 };

async function solved(
  graph: Graph,
  locked: Versions,
  remote: boolean,
  prefer?: "newest" | "oldest",
): Promise<Versions | undefined> {
  const problem = parseSolverInput(graph, "graph");
  const outcome = await solve(problem.roots, (dependency) => {
    const found = problem.packages.get(dependency.id);
    const answer = found && { ...found, preferred: locked[dependency.id], prefer };
    return remote ? Promise.resolve(answer) : answer;
  });
  if (outcome.solvable) return versionsOf(outcome.solution);
  const { reasons, hints } = explain(outcome.conflict);
  expect(reasons.join("\n")).toMatch(/^your project needs .*\nbut .*\nso /s);
  expect(hints).not.toEqual([]);
  return undefined;
}

test.each(["newest", "oldest"] as const)(
  "the solver finds a valid solution exactly when there is one, and the %s if one is so in every package",
  async (prefer) => {
    const sign = prefer === "newest" ? 1 : -1;
    const seen = { solvable: 0, unsolvable: 0 };
    const property = fc.asyncProperty(graphs, fc.boolean(), async (graph, remote) => {
      const all = everySolution(graph);
      const found = await solved(graph, {}, remote, prefer);
      seen[found ? "solvable" : "unsolvable"]++;
      expect(found !== undefined).toBe(all.length > 0);
      if (found === undefined) return;
      expect(all).toContainEqual(found);
      const covers = (best: Versions, other: Versions) =>
        Object.keys(best).every(
          (id) => !other[id] || sign * compareVersions(best[id]!, other[id]) >= 0,
        );
      const wanted = all.find((best) => all.every((other) => covers(best, other)));
      if (wanted) expect(found).toEqual(wanted);
    });
    await fc.assert(property, SETTINGS);
    expect(Math.min(seen.solvable, seen.unsolvable)).toBeGreaterThan(SETTINGS.numRuns / 10);
  },
);

test("no solution moves only some of the locked packages that the solver moves", async () => {
  const locks = fc.dictionary(name, fc.constantFrom(...VERSIONS), { minKeys: 2 });
  const property = fc.asyncProperty(graphs, locks, fc.boolean(), async (graph, locked, remote) => {
    const all = everySolution(graph);
    const found = await solved(graph, locked, remote);
    expect(found !== undefined).toBe(all.length > 0);
    if (found === undefined) return;
    expect(all).toContainEqual(found);
    const held = Object.keys(locked).filter(
      (id) => graph.packages[id]?.[locked[id]!]?.yanked === false,
    );
    const moved = (versions: Versions) =>
      held.filter((id) => versions[id] && versions[id] !== locked[id]);
    const ours = moved(found);
    const gentler = all.filter(
      (other) => moved(other).length < ours.length && moved(other).every((id) => ours.includes(id)),
    );
    expect(gentler).toEqual([]);
  });
  await fc.assert(property, SETTINGS);
});

test("a solution that is locked is kept", async () => {
  const property = fc.asyncProperty(graphs, fc.boolean(), async (graph, remote) => {
    const all = everySolution(graph);
    const [first, last] = [all[0], all.at(-1)];
    if (first) expect(await solved(graph, first, remote)).toEqual(first);
    if (last) expect(await solved(graph, last, remote, "oldest")).toEqual(last);
  });
  await fc.assert(property, { ...SETTINGS, numRuns: 200 });
});

test("solver input that was written reads back the same", () => {
  const property = fc.property(graphs, (graph) => {
    const problem = parseSolverInput(graph, "graph");
    expect(parseSolverInput(JSON.parse(writeSolverInput(problem)), "copy")).toEqual(problem);
  });
  fc.assert(property, { ...SETTINGS, numRuns: 50 });
});

import { describe, expect, test } from "vitest";
import {
  fixToJson,
  parseSolverInput,
  providerOf,
  type SolverInput,
} from "../../lib/formats/solver-input/index.ts";
import {
  type Dependency,
  explain,
  findFixes,
  parseRequirement,
  type Provider,
  solve,
} from "../../lib/resolver/index.ts";
import { resolverCorpus } from "../support/resolver-corpus.ts";
import { type JsonFix, versionsOf, violation, withFix } from "../support/resolver-rules.ts";

const corpus = resolverCorpus();

describe.each(["returned at once", "awaited"])("with listings %s", (mode) => {
  test.each(corpus)("$name", async ({ graph, problem, expect: expected }) => {
    const provider: Provider = ({ id }) =>
      mode === "awaited" ? Promise.resolve(problem.packages.get(id)) : problem.packages.get(id);
    const outcome = await solve(problem.roots, provider);
    expect(outcome.solvable).toBe(expected.solvable);
    if (outcome.solvable) {
      const versions = versionsOf(outcome.solution);
      expect(violation(graph, versions)).toBeUndefined();
      if (expected.versions) expect(versions).toEqual(expected.versions);
    } else {
      const { reasons } = explain(outcome.conflict);
      expect(reasons[0]).toMatch(/^your project needs/);
      expect(reasons.at(-1)).toMatch(/^so /);
      expect(reasons.length).toBeLessThanOrEqual(14);
    }
  });
});

const unsolvable = corpus.filter(({ expect: expected }) => !expected.solvable);

test("thirty of the real roots have no solution", () => {
  expect(unsolvable.filter(({ set }) => /crates|purescript/.test(set))).toHaveLength(30);
});

test.each(unsolvable)(
  "$name has fixes that resolve, and none that is smaller",
  async ({ graph, problem }) => {
    const fixes = await findFixes(problem.roots, providerOf(problem));
    expect(fixes).not.toEqual([]);
    for (const fix of fixes) {
      const fixed = withFix(graph, fixToJson(fix) as JsonFix);
      const { roots } = parseSolverInput({ packages: {}, root: fixed.root }, "fixed");
      const outcome = await solve(roots, providerOf(problem));
      expect(outcome.solvable && violation(fixed, versionsOf(outcome.solution))).toBeUndefined();
    }

    // No change to a root allows more than its removal.
    const best = fixes[0]!;
    expect(await anyResolves(problem, best.length - 1, () => [])).toBe(false);
    if (best.some(({ to }) => to === undefined)) {
      const loosest = (root: Dependency) => [
        { ...root, requirement: undefined, features: [], defaultFeatures: false },
      ];
      expect(await anyResolves(problem, best.length, loosest)).toBe(false);
    }
    if (best.length === 1 && (best[0]!.move ?? "prerelease") === "prerelease") {
      const anyRelease = (root: Dependency) => [{ ...root, requirement: parseRequirement("*") }];
      expect(await anyResolves(problem, 1, anyRelease)).toBe(false);
    }
  },
);

/** Whether the problem resolves once some `count` of its roots from index `first` on are replaced. */
async function anyResolves(
  problem: SolverInput,
  count: number,
  replace: (root: Dependency) => Dependency[],
  first = 0,
): Promise<boolean> {
  const { roots } = problem;
  if (count === 0) return (await solve(roots, providerOf(problem))).solvable;
  for (let index = first; index < roots.length; index++) {
    const replacement = replace(roots[index]!);
    const rest = { ...problem, roots: roots.toSpliced(index, 1, ...replacement) };
    if (await anyResolves(rest, count - 1, replace, index + replacement.length)) return true;
  }
  return false;
}

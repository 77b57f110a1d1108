import { describe, expect, test } from "vitest";
import { explain, type Provider, solve } from "../../lib/resolver/index.ts";
import { resolverCorpus } from "../support/resolver-corpus.ts";
import { versionsOf, violation } from "../support/resolver-rules.ts";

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
      expect(reasons.length).toBeLessThanOrEqual(14);
    }
  });
});

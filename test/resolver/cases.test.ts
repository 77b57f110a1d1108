import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { explain } from "../../lib/resolver/index.ts";
import {
  describeOutcome,
  describeProblem,
  graph,
  solveProblem,
} from "../support/resolver-graph.ts";

const FOLDER = join(import.meta.dirname, "../../fixtures/resolver");

test.each(readdirSync(FOLDER))("%s", async (file) => {
  const [text, expected] = readFileSync(join(FOLDER, file), "utf8").split("---\n");
  expect(await describeProblem(graph(text!))).toEqual(expected!.trimEnd().split("\n"));
});

test("only packages that take part in the failure are reported missing", async () => {
  const outcome = await solveProblem(
    graph("root: a *; b *\na 1.0.0\na 2.0.0: unrelated *\nb 1.0.0: gaers ^1"),
  );
  expect(outcome.solvable || explain(outcome.conflict).missing.map(({ name }) => name)).toEqual([
    "gaers",
  ]);
});

test("thousands of separate conflicts are each recovered from", async () => {
  const names = Array.from({ length: 2000 }, (_, index) => `p${index}`);
  const lines = names.flatMap((name) => [
    `${name} 1.0.0`,
    `${name} 2.0.0: ${name}-q *`,
    `${name}-q 1.0.0: gone *`,
    `${name}-q 2.0.0: gone *`,
  ]);
  const outcome = await solveProblem(graph([`root: ${names.join(" *; ")} *`, ...lines].join("\n")));
  expect(describeOutcome(outcome)).toEqual(names.map((name) => `${name} 1.0.0`).sort());
});

function chain(length: number, end: string): string {
  const links = Array.from({ length }, (_, index) => `p${index} 1.0.0: p${index + 1} ^1`);
  return ["root: p0 ^1", ...links, `p${length} ${end}`].join("\n");
}

test("a chain 20,000 deep is solved", async () => {
  const outcome = await solveProblem(graph(chain(20_000, "1.0.0\np20000 1.1.0")));
  expect(outcome.solvable && outcome.solution.size).toBe(20_001);
});

test("a chain that fails 20,000 deep is explained by its two ends", async () => {
  const lines = describeOutcome(await solveProblem(graph(chain(20_000, "1.0.0 yanked"))));
  expect(lines.length).toBeLessThan(20);
  expect(lines.join("\n")).toMatch(
    /your project needs `p0 \^1`.*19991 more steps.*`p20000 1.0.0` is yanked.*so `p0 \^1` cannot be used/s,
  );
});

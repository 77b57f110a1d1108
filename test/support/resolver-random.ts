// Small random graphs, and their solutions by brute force.

import fc from "fast-check";
import { type Graph, type Versions, violation } from "./resolver-rules.ts";

const NAMES = ["a", "b", "c", "d"];
export const VERSIONS = ["1.0.0", "1.1.0", "2.0.0-rc.1", "2.0.0"];

const mostly = <T>(usual: fc.Arbitrary<T>, rare: fc.Arbitrary<T>) =>
  fc.oneof({ arbitrary: usual, weight: 5 }, { arbitrary: rare, weight: 1 });
const rarely = mostly(fc.constant(false), fc.constant(true));
export const name = fc.constantFrom(...NAMES);
const requirement = mostly(
  fc.constantFrom("*", "*", "^1", ">=1.1", "^1 || >=2.0.0-rc.1"),
  fc.constantFrom("=1.0.0", "^2", "=2.0.0-rc.1"),
);
const item = fc.oneof(
  fc.constantFrom("x", "y"),
  fc
    .tuple(name, fc.constantFrom("dep:N", "N/x", "N/y", "N?/x", "N?/y"))
    .map(([target, form]) => form.replace("N", target)),
);
const deps = (optional: fc.Arbitrary<boolean>, minKeys: number) =>
  fc.dictionary(
    name,
    fc.record({
      req: requirement,
      optional,
      features: mostly(
        fc.subarray(["x", "y"], { maxLength: 1 }),
        fc.subarray(NAMES, { maxLength: 1 }),
      ),
      default_features: fc.boolean(),
    }),
    { minKeys, maxKeys: 2 },
  );
const items = fc.array(item, { maxLength: 3 });
const release = fc.record({
  deps: deps(fc.boolean(), 0),
  features: fc.record({ default: items, x: items, y: items }, { requiredKeys: ["x"] }),
  yanked: rarely,
});
const listing = fc.dictionary(fc.constantFrom(...VERSIONS), release, { minKeys: 2 });
export const graphs: fc.Arbitrary<Graph> = fc.record({
  packages: fc.record(
    { a: listing, b: listing, c: listing, d: listing },
    { requiredKeys: ["a", "b", "c"] },
  ),
  root: fc.record({ deps: deps(fc.constant(false), 1) }),
});

export function everySolution(graph: Graph): Versions[] {
  let choices: Versions[] = [{}];
  for (const [id, releases] of Object.entries(graph.packages))
    choices = choices.flatMap((rest) => [
      rest,
      ...Object.keys(releases).map((version) => ({ ...rest, [id]: version })),
    ]);
  return choices.filter((versions) => violation(graph, versions) === undefined);
}

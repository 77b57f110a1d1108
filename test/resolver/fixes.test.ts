import fc from "fast-check";
import { expect, test } from "vitest";
import { fixToJson, parseSolverInput, providerOf } from "../../lib/formats/solver-input/index.ts";
import {
  applyFix,
  compareVersions,
  describeFix,
  explain,
  findFixes,
  isPrerelease,
  parseRequirement,
  type Provider,
  satisfies,
  solve,
} from "../../lib/resolver/index.ts";
import { pigeons } from "../support/pigeons.ts";
import { graph as textGraph } from "../support/resolver-graph.ts";
import { everySolution } from "../support/resolver-random.ts";
import { type Dep, type Graph, type JsonFix, withFix } from "../support/resolver-rules.ts";

const VERSIONS = ["1.0.0", "2.0.0", "3.0.0-rc.1", "3.0.0", "4.0.0"];
const KINDS = ["upgrade", "downgrade", "prerelease", "features", "remove"] as const;
type Kind = (typeof KINDS)[number];

const mostly = <T>(usual: T, ...rare: T[]) => fc.constantFrom(usual, usual, usual, ...rare);
const dep = (...reqs: string[]) =>
  fc.record({ req: fc.constantFrom(...reqs), features: mostly<string[]>([], ["x"]) });
const listing = (...below: string[]) =>
  fc.dictionary(
    fc.constantFrom(...VERSIONS),
    fc.record({
      deps: fc.dictionary(fc.constantFrom(...below), dep("^1", "^2", ">=2", "<3", "^4"), {
        maxKeys: 2,
      }),
      features: mostly<Record<string, string[]>>({ x: [] }, {}, { default: [`${below[0]}/x`] }),
      yanked: mostly(false, false, false, true),
    }),
    { minKeys: 3 },
  );
const rootDep = dep("^1", "^2", "=3.0.0", ">=3");
const graphs: fc.Arbitrary<Graph> = fc.record({
  packages: fc.record({ a: listing("b", "c"), b: listing("c"), c: listing("a", "gone") }),
  root: fc.record({
    deps: fc.record({ a: rootDep, b: rootDep, c: rootDep }, { requiredKeys: ["a", "b"] }),
  }),
});

interface Option {
  dep: Dep | null;
  kind?: Kind;
  version?: string;
}

/** Every way to rewrite one root, each with its version made exact. */
function optionsOf(graph: Graph, name: string): Option[] {
  const root = graph.root.deps[name] as Dep;
  const requirement = parseRequirement(root.req);
  const lowest = root.req.replace(/^\D+/, "").padEnd(5, ".0.0");
  const moves = Object.keys(graph.packages[name]!)
    .filter((version) => !satisfies(version, requirement))
    .map((version): Option => {
      const direction = compareVersions(version, lowest) > 0 ? "upgrade" : "downgrade";
      const kind = isPrerelease(version) ? "prerelease" : direction;
      return { dep: { ...root, req: `=${version}` }, kind, version };
    });
  const whole: Option[] = [{ dep: root }, ...moves];
  const bare = whole.map(({ dep: each }): Option => ({
    dep: { req: each!.req, default_features: false },
    kind: "features",
  }));
  return [...whole, ...bare, { dep: null, kind: "remove" }];
}

/** The count of changes, then of each kind from the harshest: smaller sorts first. */
function sizeOf(kinds: (Kind | undefined)[]): string {
  const made = kinds.filter(Boolean);
  return [
    made.length,
    ...KINDS.toReversed().map((kind) => made.filter((each) => each === kind).length),
  ].join("");
}

const resolves = (graph: Graph, deps: JsonFix["deps"]) =>
  everySolution(withFix(graph, { deps })).length > 0;

function smallestSize(graph: Graph): string {
  const names = Object.keys(graph.root.deps);
  const subsets = names.reduce<string[][]>(
    (all, name) => all.flatMap((set) => [set, [...set, name]]),
    [[]],
  );
  // Changing some roots cannot help unless removing them does.
  const helpful = subsets.filter((set) =>
    resolves(graph, Object.fromEntries(set.map((name) => [name, null]))),
  );
  const choicesFor = (set: string[]) =>
    set.reduce<[string, Option][][]>(
      (all, name) =>
        all.flatMap((rest) =>
          optionsOf(graph, name).map((option): [string, Option][] => [...rest, [name, option]]),
        ),
      [[]],
    );
  const fewest = Math.min(...helpful.map(({ length }) => length));
  return helpful
    .filter(({ length }) => length === fewest)
    .flatMap(choicesFor)
    .map((choice) => ({ choice, size: sizeOf(choice.map(([, { kind }]) => kind)) }))
    .sort((left, right) => Number(left.size) - Number(right.size))
    .find(({ choice }) =>
      resolves(graph, Object.fromEntries(choice.map(([name, option]) => [name, option.dep]))),
    )!.size;
}

function kindOf(graph: Graph, name: string, written: string | Dep | null): Kind {
  if (written === null) return "remove";
  const {
    req,
    features = [],
    default_features = true,
  } = typeof written === "string" ? ({ req: written } as Dep) : written;
  if (!default_features || features.length < (graph.root.deps[name] as Dep).features!.length)
    return "features";
  return optionsOf(graph, name).find(({ version }) => version === req.replace(/^\D+/, ""))!.kind!;
}

test("every fix resolves, and brute force finds none that is smaller, milder or nearer", async () => {
  const seen = new Set<string>();
  const property = fc.asyncProperty(graphs, fc.boolean(), async (graph, remote) => {
    const { roots, packages } = parseSolverInput(graph, "graph");
    const provider: Provider = ({ id }) =>
      remote ? Promise.resolve(packages.get(id)) : packages.get(id);
    const found = await findFixes(roots, provider);
    const fixes = found.map((fix) => (fixToJson(fix) as JsonFix).deps);
    expect(fixes.length === 0).toBe(resolves(graph, {}));
    const [best] = fixes;
    if (best === undefined) return;
    for (const deps of fixes) expect(resolves(graph, deps)).toBe(true);
    const sizes = fixes.map((deps) =>
      sizeOf(Object.entries(deps).map(([name, each]) => kindOf(graph, name, each))),
    );
    expect(sizes).toEqual(sizes.toSorted());
    expect(sizes[0]).toBe(smallestSize(graph));

    const [[name, written], ...others] = Object.entries(best) as [[string, string | Dep | null]];
    const kind = kindOf(graph, name, written);
    seen.add(kind).add(`${others.length + 1} changed`);
    if (others.length > 0 || (kind !== "upgrade" && kind !== "downgrade")) return;
    const working = optionsOf(graph, name)
      .filter((option) => option.kind === kind && resolves(graph, { [name]: option.dep }))
      .map(({ version }) => version!)
      .sort(compareVersions);
    expect(found[0]![0]!.to!.requirement!.text).toContain(working.at(kind === "upgrade" ? 0 : -1));
  });
  await fc.assert(property, { seed: 20_261_220, numRuns: 150 });
  expect([...seen]).toEqual(expect.arrayContaining([...KINDS, "2 changed"]));
});

test("what an explanation concludes is true", async () => {
  let chains = 0;
  const needing = (...below: string[]) =>
    fc.dictionary(
      fc.constantFrom("1.0.0", "2.0.0", "4.0.0"),
      fc.record({
        deps: fc.dictionary(fc.constantFrom(...below), fc.constantFrom("^1", "^2", ">=2", "<3"), {
          minKeys: 1,
        }),
      }),
      { minKeys: 2 },
    );
  const c = fc.constant({ "1.0.0": {}, "2.0.0": {}, "4.0.0": {} });
  const req = fc.constantFrom("^1", "^2", "^4", "*");
  const layered = fc.record({
    packages: fc.record({ a: needing("b"), b: needing("c"), c }),
    root: fc.record({ deps: fc.record({ a: req, c: req }) }),
  });
  const property = fc.asyncProperty(layered, async (graph) => {
    const problem = parseSolverInput(graph, "graph");
    const outcome = await solve(problem.roots, providerOf(problem));
    if (outcome.solvable) return;
    const { reasons } = explain(outcome.conflict);
    const solutionsOf = (line: string) => {
      const deps = [...line.matchAll(/`(\w) (\S+)`/g)].map(([, name, text]) => [name, text]);
      return everySolution({ ...graph, root: { deps: Object.fromEntries(deps) } });
    };
    expect(solutionsOf(reasons.at(-1)!)).toEqual([]);
    const [, subject, name, versions] =
      /^so (.*) needs `(\w)` (.*),$/m.exec(reasons.join("\n")) ?? [];
    if (subject === undefined) return;
    chains++;
    for (const solution of solutionsOf(subject))
      expect(versions!.replace(" to ", " 2.0.0 ")).toContain(solution[name!]);
  });
  await fc.assert(property, { seed: 20_261_220, numRuns: 200 });
  expect(chains).toBeGreaterThan(10);
});

test("a listing that cannot be had only rules out the fixes that need it", async () => {
  const { roots, packages } = textGraph("root: a ^2\na 1.0.0\na 3.0.0: down *");
  const fixes = await findFixes(roots, ({ id }) =>
    id === "down" ? Promise.reject(new Error("unreachable")) : packages.get(id),
  );
  expect(fixes.map(describeFix)).toEqual(["downgrade `a` to `1.0.0`"]);
});

test("a hundred separate conflicts each get their own smallest change", async () => {
  const names = Array.from({ length: 100 }, (_, index) => `p${index}`);
  const lines = names.flatMap((name) => [
    `${name} 1.0.0: ${name}-q ^1`,
    `${name} 2.0.0: ${name}-q ^2`,
    `${name}-q 1.0.0`,
    `${name}-q 2.0.0`,
  ]);
  const root = names.map((name) => `${name} ^1; ${name}-q ^2`).join("; ");
  const problem = textGraph([`root: ${root}`, ...lines].join("\n"));
  const [best] = await findFixes(problem.roots, providerOf(problem));
  expect(best!.map(({ from, move }) => `${move} ${from.name}`)).toEqual(
    names.map((name) => `upgrade ${name}`),
  );
});

test("where the smallest fix is too hard to prove, one that resolves is still found", async () => {
  const problem = pigeons(10);
  const fixes = await findFixes(problem.roots, providerOf(problem));
  expect(fixes.map(describeFix)).toEqual(["remove `pigeon11`"]);
  expect((await solve(applyFix(problem.roots, fixes[0]!), providerOf(problem))).solvable).toBe(
    true,
  );
});

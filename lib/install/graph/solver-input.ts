import { featureItemTarget } from "../../formats/manifest/index.ts";
import { nameKey } from "../../formats/names.ts";
import type { SolverInput } from "../../formats/solver-input/index.ts";
import {
  type Candidate as SolverCandidate,
  type Dependency,
  featureNames,
  parseRequirement,
  type Requirement,
} from "../../resolver/index.ts";
import type { Catalog, Candidate, Request } from "../../sources/index.ts";
import { rootOf } from "./attempt.ts";

/** Every version of every cog that the project can reach, by name key: the first origin met for each. */
type Reached = ReadonlyMap<string, readonly Candidate[]>;

/** The project's resolution as self-contained input for `cog solve`. It knows nothing of the lock. */
export async function solverInputOf(catalog: Catalog): Promise<SolverInput> {
  const reached = await reach(catalog);
  const listings = [...reached.values()].flatMap((candidates) =>
    candidates[0]
      ? [
          {
            name: candidates[0].name,
            candidates: candidates.map((candidate) => candidateOf(candidate, reached)),
          },
        ]
      : [],
  );
  const packages = new Map(listings.map((listing) => [listing.name, listing]));
  const members = [...catalog.members.values()];
  const [only] = members.length === 1 ? members : [];
  const isNeeded = ({ name }: Candidate): boolean =>
    listings.some(({ candidates }) =>
      candidates.some(({ dependencies }) => dependencies.some(({ id }) => id === name)),
    );
  if (only && !isNeeded(only)) {
    packages.delete(only.name);
    return { packages, roots: withEveryFeature(candidateOf(only, reached)) };
  }
  const roots = members.map((candidate) => ({
    ...rootOf(candidate.name, candidate, [...featureNames(candidate)], true),
    requirement: exactly(candidate),
  }));
  return { packages, roots };
}

async function reach(catalog: Catalog): Promise<Reached> {
  const reached = new Map<string, readonly Candidate[]>(
    [...catalog.members.values()].map((candidate) => [nameKey(candidate.name), [candidate]]),
  );
  const visit = async (request: Request): Promise<void> => {
    const key = nameKey(request.name);
    if (reached.has(key)) return;
    reached.set(key, []);
    const candidates = (await catalog.candidates(request, "any")) ?? [];
    reached.set(key, candidates);
    await visitBelow(candidates);
  };
  const visitBelow = (candidates: readonly Candidate[]): Promise<unknown> =>
    Promise.all(candidates.flatMap(({ dependencies }) => dependencies.map(visit)));
  await visitBelow([...catalog.members.values()]);
  return reached;
}

/** The solver's input has one spelling of each name, and lists a dependency once. */
function candidateOf(candidate: Candidate, reached: Reached): SolverCandidate {
  const first = (name: string): Candidate | undefined => reached.get(nameKey(name))?.[0];
  const spelt = (name: string): string => first(name)?.name ?? name;
  const dependencies = new Map<string, Dependency>();
  for (const request of candidate.dependencies) {
    const name = spelt(request.name);
    const dependency = {
      ...request,
      name,
      id: name,
      requirement: request.requirement ?? exactly(first(name)),
    };
    const twin = dependencies.get(name);
    dependencies.set(name, twin ? both(twin, dependency) : dependency);
  }
  const respelt = (item: string): string => {
    const target = featureItemTarget(item);
    if (target === item) return item;
    return item.startsWith("dep:")
      ? `dep:${spelt(target)}`
      : spelt(target) + item.slice(target.length);
  };
  // An optional dependency's own feature keeps its old name, which dependents ask for.
  const named = [...featureNames(candidate)].filter(
    (name) => candidate.features.has(name) || spelt(name) !== name,
  );
  const features = new Map(
    named.map((name) => [name, (candidate.features.get(name) ?? [`dep:${name}`]).map(respelt)]),
  );
  return {
    version: candidate.version,
    excluded: candidate.excluded,
    dependencies: [...dependencies.values()],
    features,
  };
}

function both(left: Dependency, right: Dependency): Dependency {
  const alternatives = ({ requirement }: Dependency): string[] =>
    (requirement?.text ?? "*").split("||").map((text) => text.trim());
  const joined = alternatives(left).flatMap((one) =>
    alternatives(right).map(
      (other) =>
        [...new Set([one, other])].filter((text) => !/^[*xX]$/.test(text)).join(", ") || "*",
    ),
  );
  return {
    ...left,
    requirement: parseRequirement(joined.join(" || ")),
    optional: left.optional && right.optional,
    features: [...new Set([...left.features, ...right.features])],
    defaultFeatures: left.defaultFeatures || right.defaultFeatures,
  };
}

/** What a cog needs once all of its features are enabled, as those of the user's own cogs are. */
export function withEveryFeature({ dependencies, features }: SolverCandidate): Dependency[] {
  const forwarded = [...features.values()].flat().filter((item) => item.includes("/"));
  return dependencies.map((dependency) => {
    const asked = forwarded
      .filter((item) => featureItemTarget(item) === dependency.name)
      .map((item) => item.slice(item.indexOf("/") + 1));
    return {
      ...dependency,
      optional: false,
      features: [...new Set([...dependency.features, ...asked])],
    };
  });
}

function exactly(candidate: Candidate | undefined): Requirement | undefined {
  return candidate && parseRequirement(`=${candidate.version}`);
}

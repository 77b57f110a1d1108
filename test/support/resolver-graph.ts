// Graphs as text, a version a line:
//   root: http ^1 +json no-default
//   http 1.0.0 [yanked|locked|own]: codec ^1 optional; json = dep:codec, codec/std

import { type SolverInput, providerOf } from "../../lib/formats/solver-input/index.ts";
import {
  type Candidate,
  conflictHints,
  type Dependency,
  describeFix,
  findFixes,
  fixHints,
  explain,
  type Listing,
  type Outcome,
  parseRequirement,
  solve,
} from "../../lib/resolver/index.ts";

export function graph(text: string): SolverInput {
  const packages = new Map<string, Listing & { candidates: Candidate[] }>();
  let roots: Dependency[] = [];
  for (const line of text.trim().split("\n")) {
    const [head, body = ""] = line.trim().split(/: (.*)/);
    const [name, version, mark] = head!.split(" ") as [string, string, string?];
    const parts = body.split("; ").filter(Boolean);
    const dependencies = parts.filter((part) => !isFeature(part)).map(dependency);
    if (name === "root") {
      roots = dependencies;
      continue;
    }
    const features = new Map(parts.filter(isFeature).map(feature));
    const listing = packages.get(name) ?? {
      name,
      candidates: [] as Candidate[],
      own: mark === "own",
    };
    listing.candidates.push({
      version,
      dependencies,
      features,
      excluded: mark === "yanked" ? "is yanked" : undefined,
    });
    packages.set(name, mark === "locked" ? { ...listing, preferred: version } : listing);
  }
  return { packages, roots };
}

export function solveProblem(problem: SolverInput): Promise<Outcome> {
  return solve(problem.roots, providerOf(problem));
}

/** What `cog solve` shows: the outcome, and for a conflict its fixes. */
export async function describeProblem(problem: SolverInput): Promise<string[]> {
  const outcome = await solveProblem(problem);
  if (outcome.solvable) return describeOutcome(outcome);
  // An own cog's dependencies become roots in `lib/install`, which has its own tests.
  const hasOwn = [...problem.packages.values()].some(({ own }) => own);
  const fixes = hasOwn ? [] : await findFixes(problem.roots, providerOf(problem));
  const hints = conflictHints(
    explain(outcome.conflict),
    fixHints(outcome.conflict, fixes, describeFix),
  );
  return [...describeOutcome(outcome), ...hints.map((hint) => `hint: ${hint}`)];
}

/** The chosen versions with their features, or the explanation. */
export function describeOutcome(outcome: Outcome): string[] {
  if (outcome.solvable) {
    return [...outcome.solution.values()]
      .map(({ name, version, features }) =>
        [name, version, ...features.map((each) => `+${each}`)].join(" "),
      )
      .sort();
  }
  const { summary, reasons } = explain(outcome.conflict);
  return [summary, ...reasons.map((reason) => `  ${reason}`)];
}

function isFeature(part: string): boolean {
  return /^\S+ =( |$)/.test(part);
}

function feature(part: string): [string, string[]] {
  const [name, , ...items] = part.split(/,? /);
  return [name!, items];
}

function dependency(part: string): Dependency {
  const [name, requirement, ...options] = part.split(" ") as [string, ...string[]];
  return {
    name,
    id: name,
    requirement: requirement === undefined ? undefined : parseRequirement(requirement),
    optional: options.includes("optional"),
    features: options.filter((option) => option.startsWith("+")).map((option) => option.slice(1)),
    defaultFeatures: !options.includes("no-default"),
  };
}

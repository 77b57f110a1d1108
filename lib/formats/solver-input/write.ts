import { CogError } from "../../base/errors/index.ts";
import type { Candidate, Dependency, Fix } from "../../resolver/index.ts";
import type { SolverInput } from "./model.ts";

/**
 * The JSON that `readSolverInput` reads. The format has no preferred versions, calls every
 * exclusion a yank, and writes "any version" as `*`.
 */
export function writeSolverInput({ packages, roots }: SolverInput): string {
  const listings = [...packages.values()].map(({ name, candidates }): [string, object] => [
    name,
    Object.fromEntries(candidates.map((candidate) => [candidate.version, versionOf(candidate)])),
  ]);
  return `${JSON.stringify({ packages: Object.fromEntries(listings), root: { deps: depsOf(roots) } }, undefined, 2)}\n`;
}

/** A fix as the entries of `root.deps` to replace, with `null` for those to remove. */
export function fixToJson(fix: Fix): object {
  return {
    deps: Object.fromEntries(fix.map(({ from, to }) => [from.name, to ? entryOf(to) : null])),
  };
}

function versionOf({ dependencies, features, excluded }: Candidate): object {
  return {
    ...(dependencies.length > 0 && { deps: depsOf(dependencies) }),
    ...(features.size > 0 && { features: Object.fromEntries(features) }),
    ...(excluded !== undefined && { yanked: true }),
  };
}

function depsOf(dependencies: readonly Dependency[]): object {
  const entries = new Map<string, string | object>();
  for (const dependency of dependencies) {
    if (entries.has(dependency.name))
      throw new CogError(
        "unwritable-problem",
        `the input of \`cog solve\` cannot hold two dependencies of one version on \`${dependency.name}\``,
      );
    entries.set(dependency.name, entryOf(dependency));
  }
  return Object.fromEntries(entries);
}

function entryOf({
  requirement,
  optional,
  features,
  defaultFeatures,
}: Dependency): string | object {
  const req = requirement?.text ?? "*";
  const options = {
    ...(optional && { optional }),
    ...(features.length > 0 && { features }),
    ...(!defaultFeatures && { default_features: false }),
  };
  return Object.keys(options).length > 0 ? { req, ...options } : req;
}

import { activateWith } from "./activate.ts";
import { PackageTable } from "./package-table.ts";
import { known } from "./collections.ts";
import { type Conflict, conflictOf } from "./conflict.ts";
import { effectsOfRequired } from "./features.ts";
import type { Variable } from "./incompatibility.ts";
import type { Dependency, Provider, Solution } from "./model.ts";
import { Search } from "./search.ts";
import { obviousSolution, memoized } from "./shortcut.ts";
import { StepBudget } from "./step-budget.ts";
import { NONE } from "./version-set.ts";

export type Outcome =
  | { readonly solvable: true; readonly solution: Solution }
  | { readonly solvable: false; readonly conflict: Conflict };

/**
 * Chooses one version of each package that `roots` need: the preferred one where it fits, else the
 * newest, or the oldest if its listing says so. Rejects with the provider's error if it cannot go on
 * without that listing, and with `too-complex` past the limit on its work.
 */
export async function solve(roots: readonly Dependency[], provider: Provider): Promise<Outcome> {
  const ask = memoized(provider);
  const solution = obviousSolution(roots, ask);
  return solution ? { solvable: true, solution } : searchFor(roots, new PackageTable(ask));
}

async function searchFor(roots: readonly Dependency[], table: PackageTable): Promise<Outcome> {
  const awaited = roots
    .filter((root) => !root.optional && !table.request(root))
    .map(({ id }) => id);
  if (awaited.length > 0) await table.receive(awaited);
  for (const id of awaited) if (table.failures.has(id)) throw table.failures.get(id);

  const search = new Search(table, new StepBudget());
  search.start(effectsOfRequired(roots));
  let pinned = new Set<Variable>();
  for (;;) {
    const proof = await search.run();
    if (proof) return { solvable: false, conflict: conflictOf(proof, table) };
    // A preference may have come to light only after a decision had ruled it out.
    const preferring = [...table.packages.values()].filter(({ list }) => list?.preferred !== NONE);
    if (preferring.some((variable) => hasMoved(variable) && !pinned.has(variable))) {
      pinned = new Set(preferring);
      search.pin(preferring);
      continue;
    }
    if (search.missingListings[0]) throw table.failures.get(search.missingListings[0].id);
    return { solvable: true, solution: solutionOf(roots, table) };
  }
}

function hasMoved({ chosen, states, list }: Variable): boolean {
  return chosen !== undefined && states !== list?.preferred;
}

function solutionOf(roots: readonly Dependency[], { packages }: PackageTable): Solution {
  return activateWith(roots, ({ id }) => {
    const { list, chosen } = known(packages.get(id));
    return list && { name: list.name, candidate: list.at(known(chosen)) };
  });
}

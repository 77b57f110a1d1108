import type { PackageTable } from "./package-table.ts";
import { known } from "./collections.ts";
import type { Fact, Incompatibility } from "./incompatibility.ts";
import type { PackageId } from "./model.ts";
import type { VersionList } from "./version-list.ts";

/** Why there is no solution; `explain` puts it into words. */
export interface Conflict {
  /** The facts that the proof rests on. No choice of versions agrees with all of them. */
  readonly facts: readonly Fact[];
  /** Every package that the solver met, with the versions that the facts refer to. */
  readonly packages: ReadonlyMap<PackageId, VersionList>;
}

export function conflictOf(proof: Incompatibility, table: PackageTable): Conflict {
  const packages = new Map<PackageId, VersionList>();
  for (const [id, { list }] of table.packages) packages.set(id, known(list));
  return { facts: factsOf(proof), packages };
}

export function factsOf(proof: Incompatibility): Fact[] {
  const facts: Fact[] = [];
  const steps = new Set([proof]);
  for (const { origin } of steps) {
    if ("effect" in origin) facts.push(origin);
    else steps.add(origin[0]).add(origin[1]);
  }
  return facts;
}

import type { Dependency, Listing, PackageId, Provider } from "../../resolver/index.ts";

export interface SolverInput {
  readonly packages: ReadonlyMap<PackageId, Listing>;
  readonly roots: readonly Dependency[];
}

export const YANKED = "is yanked";

export function providerOf({ packages }: SolverInput): Provider {
  return ({ id }) => packages.get(id);
}

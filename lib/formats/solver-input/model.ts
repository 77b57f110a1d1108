import type { Dependency, Listing, PackageId, Provider } from "../../resolver/index.ts";

export interface Problem {
  readonly packages: ReadonlyMap<PackageId, Listing>;
  readonly roots: readonly Dependency[];
}

export const YANKED = "is yanked";

export function providerOf({ packages }: Problem): Provider {
  return ({ id }) => packages.get(id);
}

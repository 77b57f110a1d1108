// A run that keeps the lock needs nothing of the cogs that it does not link. The lock alone speaks for them.

import { type LockedCog, pinsReached } from "../../formats/lockfile/index.ts";
import { nameKey } from "../../formats/names.ts";
import { featureNames, type PackageId } from "../../resolver/index.ts";
import type { Catalog, Request } from "../../sources/index.ts";
import { lockedError, unmetByLock } from "./failure.ts";
import type { Selection } from "./features.ts";
import type { Graph } from "./model.ts";

/** Whether `selection` may enable less than the lock covers. */
export function isPartial({ members }: Catalog, selection: Selection): boolean {
  const roots = new Map(selection.roots.map((root) => [root.id, root]));
  return [...members].some(([id, member]) => {
    const root = roots.get(id);
    return (
      root === undefined ||
      selection.members.get(id)?.dependencies.length !== member.dependencies.length ||
      [...featureNames(member)].some((feature) => !root.features.includes(feature))
    );
  });
}

/** The requests that `selection` enables whatever its features are. */
export function certainRequests({ roots, members }: Selection): Request[] {
  const required = (id: PackageId): Request[] =>
    members.get(id)?.dependencies.filter(({ optional }) => !optional) ?? [];
  const ids = new Set(roots.map(({ id }) => id));
  for (const id of ids) for (const request of required(id)) ids.add(request.id);
  return [...ids].flatMap(required);
}

/** The entries outside `linked` that the members still lead to. Throws if the lock cannot serve a member. */
export function unlinkedPins(catalog: Catalog, linked: Graph): LockedCog[] {
  const requests = [...catalog.members.values()].flatMap(({ dependencies }) => dependencies);
  const candidates = new Map(
    [...linked.values()].map(({ candidate }) => [nameKey(candidate.name), candidate]),
  );
  // A linked cog's own manifest is newer than the lock's list of its dependencies.
  const current = catalog.locked.map((pin) => {
    const declared = candidates
      .get(nameKey(pin.name))
      ?.dependencies.map(({ name }) => nameKey(name));
    const dependencies = pin.dependencies.filter(
      (name) => declared?.includes(nameKey(name)) ?? true,
    );
    return { ...pin, dependencies };
  });
  const reached = pinsReached(current, [...requests, ...candidates.values()]);
  const known = new Set([...reached, ...catalog.members.values()].map(({ name }) => nameKey(name)));
  const causes = [
    ...requests.flatMap((request) => unmetByLock(catalog, request) ?? []),
    ...reached.flatMap(({ name, dependencies }) =>
      dependencies
        .filter((needed) => !known.has(nameKey(needed)))
        .map((needed) => `\`${name}\` needs \`${needed}\`, but the lock does not have it`),
    ),
  ];
  if (causes.length > 0) throw lockedError([...new Set(causes)]);
  return reached.filter(({ name }) => !candidates.has(nameKey(name)));
}

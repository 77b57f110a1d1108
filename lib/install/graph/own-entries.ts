// The dependencies that the user wrote, as the roots of a search for a fix.

import { isTable } from "../../base/toml/index.ts";
import { type DeclaredDependency, featureItemTarget } from "../../formats/manifest/index.ts";
import { nameKey } from "../../formats/names.ts";
import type { LocalCog } from "../../project/index.ts";
import {
  type Change,
  type Dependency,
  featureNames,
  type Fix,
  type PackageId,
  type Provider,
} from "../../resolver/index.ts";
import { type Candidate, type Request, withoutDependencies } from "../../sources/index.ts";
import { withEveryFeature } from "./solver-input.ts";
import { markersOf } from "./thresholds.ts";

/** One entry of a manifest. That of `[workspace.dependencies]` stands for all that inherit it. */
export interface OwnEntry {
  readonly root: Dependency;
  readonly requests: readonly Request[];
}

type Members = ReadonlyMap<PackageId, Candidate>;

export function ownEntries(members: Members): OwnEntry[] {
  const markers = markersOf(members);
  const entries = new Map<Request | PackageId, OwnEntry>();
  for (const member of members.values()) {
    const enabled = withEveryFeature(member);
    for (const [index, request] of member.dependencies.entries()) {
      const declared = member.local && declarationOf(member.local, request);
      const key = declared && isInherited(member.local, declared) ? request.id : request;
      const earlier = entries.get(key);
      const features = new Set([
        ...(earlier?.root.features ?? []),
        ...(enabled[index]?.features ?? []),
        ...(markers.get(request) ?? []),
      ]);
      const defaultFeatures = request.defaultFeatures || Boolean(earlier?.root.defaultFeatures);
      entries.set(key, {
        root: { ...request, optional: false, features: [...features], defaultFeatures },
        requests: [...(earlier?.requests ?? []), request],
      });
    }
  }
  return [...entries.values()];
}

/** Lists the members with nothing that they need, since their entries are the roots. */
export function withBareMembers(members: Members, provide: Provider): Provider {
  return (dependency) => {
    const listing = provide(dependency);
    if (!members.has(dependency.id) || listing === undefined || "then" in listing) return listing;
    const candidates = listing.candidates.map((candidate) => ({
      version: candidate.version,
      dependencies: [],
      features: new Map(featureNames(candidate).map((feature) => [feature, []])),
    }));
    return { ...listing, candidates };
  };
}

export function changesByRequest(entries: readonly OwnEntry[], fix: Fix): Map<Request, Change> {
  const requestsOf = new Map(entries.map(({ root, requests }) => [root, requests]));
  return new Map(
    fix.flatMap((change) => (requestsOf.get(change.from) ?? []).map((each) => [each, change])),
  );
}

export function droppedFeatures({ from, to }: Change): string[] {
  return from.features.filter((feature) => to && !to.features.includes(feature));
}

/** `entry` as a change that does not remove it leaves it. */
export function changed<Entry extends Request | DeclaredDependency>(
  entry: Entry,
  change: Change | undefined,
): Entry {
  if (change?.to === undefined) return entry;
  const dropped = droppedFeatures(change);
  return {
    ...entry,
    requirement: change.to.requirement,
    features: entry.features.filter((feature) => !dropped.includes(feature)),
    defaultFeatures: entry.defaultFeatures && change.to.defaultFeatures,
  };
}

/** The member as it will be once the fix's command has edited its manifest. */
export function fixedMember(member: Candidate, changes: ReadonlyMap<Request, Change>): Candidate {
  const isRemoved = (request: Request): boolean =>
    changes.has(request) && changes.get(request)?.to === undefined;
  const { dependencies, features } = withoutDependencies(member, isRemoved);
  const isDropped = (item: string): boolean =>
    dependencies.some((request) => {
      const change = changes.get(request);
      return change && droppedFeatures(change).includes(forwardedFeature(item, request.name) ?? "");
    });
  return {
    ...member,
    dependencies: dependencies.map((request) => changed(request, changes.get(request))),
    features: new Map(
      [...features].map(([name, items]) => [name, items.filter((item) => !isDropped(item))]),
    ),
  };
}

/** The feature that an item of `[features]` asks of the dependency `name`, if it asks for one. */
export function forwardedFeature(item: string, name: string): string | undefined {
  return nameKey(featureItemTarget(item)) === nameKey(name) ? item.split("/")[1] : undefined;
}

export function declarationOf(
  cog: LocalCog | undefined,
  { name, kind }: Pick<Request, "name" | "kind">,
): DeclaredDependency | undefined {
  return cog?.manifest.dependencies.find(
    (declared) => declared.kind === kind && nameKey(declared.name) === nameKey(name),
  );
}

/** Whether the cog's own manifest says `workspace = true` for it. */
export function isInherited(
  cog: LocalCog | undefined,
  { section, name }: DeclaredDependency,
): boolean {
  const table = cog?.manifest.document[section];
  const written = isTable(table) ? table[name] : undefined;
  return isTable(written) && written.workspace === true;
}

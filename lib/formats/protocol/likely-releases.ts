import { LIMITS } from "../../base/limits.ts";
import { featureItemTarget } from "../manifest/index.ts";
import { isToolchainCog, type NameKey, nameKey } from "../names.ts";
import { parseRequirement, satisfies } from "../../resolver/index.ts";
import type { Want } from "./batch.ts";
import type { CogIndex, Release } from "./schemas.ts";

/** Bounds requirement length times versions tried, so that no request can keep a server busy. */
const MATCHING_BUDGET = 20_000_000;
const NEED_COST = 100;

/**
 * Walks the cogs that a resolution of `wants` will probably ask about: those that the newest match of
 * each requirement needs. Following every match would reach most of a real registry, and the solver
 * seldom looks past the newest. `indexesOf` is called once for each name, a layer at a time.
 * Yields each layer's releases of the cogs that it meets for the first time.
 */
export async function* likelyReleases(
  wants: readonly Want[],
  indexesOf: (names: readonly NameKey[]) => Promise<readonly CogIndex[]>,
): AsyncIterable<Release[]> {
  const met = new Set<NameKey>();
  const asked = new Set<NameKey>();
  const indexes = new Map<NameKey, CogIndex>();
  const followed = new Set<string>();
  let budget = MATCHING_BUDGET;
  for (let layer = wants; layer.length > 0 && asked.size < LIMITS.batchItems;) {
    const names = [...new Set(layer.map(({ name }) => nameKey(name)))].filter(
      (name) => !asked.has(name) && !isToolchainCog(name),
    );
    for (const name of names) asked.add(name);
    if (names.length > 0)
      for (const index of await indexesOf(names)) indexes.set(nameKey(index.name), index);
    const releases: Release[] = [];
    layer = layer.flatMap((want) => {
      const { name, req, defaultFeatures, features } = want;
      const versions = indexes.get(nameKey(name))?.versions;
      const key = `${name} ${req} ${defaultFeatures} ${features?.join()}`;
      if (versions === undefined || req === undefined || followed.has(key) || budget < 0) return [];
      followed.add(key);
      const requirement = parseRequirement(req);
      const release = versions.findLast(({ version, yanked }) => {
        budget -= req.length;
        return !yanked && satisfies(version, requirement);
      });
      if (release && !met.has(nameKey(name))) {
        met.add(nameKey(name));
        releases.push(release);
      }
      const needs = release ? needsOf(release, want) : [];
      budget -= NEED_COST * needs.length;
      return needs;
    });
    yield releases;
  }
}

function needsOf({ dependencies, features }: Release, want: Want): Want[] {
  // A set also visits what is added while it is walked.
  const items = new Set([
    ...(want.features ?? []),
    ...(want.defaultFeatures === false ? [] : ["default"]),
  ]);
  const enabled = new Map<string, string[]>();
  for (const item of items) {
    if (Object.hasOwn(features, item)) features[item]?.forEach((next) => items.add(next));
    if (item.includes("?")) continue;
    const target = featureItemTarget(item);
    if (!enabled.has(target)) enabled.set(target, []);
    enabled.get(target)?.push(...item.split("/").slice(1));
  }
  return dependencies
    .filter(
      ({ name, optional, registry }) => registry === undefined && (!optional || enabled.has(name)),
    )
    .map((dependency) => {
      const more = enabled.get(dependency.name) ?? [];
      return more.length === 0
        ? dependency
        : { ...dependency, features: [...(dependency.features ?? []), ...more] };
    });
}

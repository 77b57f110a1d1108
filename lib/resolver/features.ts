// What choosing a version, or enabling one of its features, entails. The solver and `activate`
// both read the rules from here.

import { groupBy } from "./collections.ts";
import type { Candidate, Dependency } from "./model.ts";
import type { VersionSet } from "./version-set.ts";

/** Something that is on or off in one package: a feature, or an optional dependency. */
export type Flag = `feature:${string}` | `optional:${string}`;

export type Effect =
  /** `versions`, if given, replaces those that the dependency's requirement admits. */
  | { readonly kind: "needs"; readonly dependency: Dependency; readonly versions?: VersionSet }
  /** A feature of a dependency; with a `guard`, only while that flag of the dependent is on. */
  | {
      readonly kind: "asks";
      readonly dependency: Dependency;
      readonly feature: string;
      readonly guard?: Flag | undefined;
    }
  | { readonly kind: "enables"; readonly flag: Flag }
  | { readonly kind: "lacks"; readonly feature: string }
  | { readonly kind: "excluded"; readonly reason: string };

export const DEFAULT_FEATURE = "default";

interface FeatureTable {
  readonly dependencies: ReadonlyMap<string, readonly Dependency[]>;
  /** Optional dependencies that are features too, since no `dep:` names them. */
  readonly implicit: ReadonlySet<string>;
}

const FORWARDED = /^([^/?]*)(\??)\/(.*)$/s;
const tables = new WeakMap<Candidate, FeatureTable>();

export function featureFlag(feature: string): Flag {
  return `feature:${feature}`;
}

export function featureOf(flag: Flag): string | undefined {
  return flag.startsWith("feature:") ? nameOf(flag) : undefined;
}

/** Declared features and those that optional dependencies imply, sorted. */
export function featureNames(candidate: Candidate): string[] {
  return [...new Set([...candidate.features.keys(), ...tableOf(candidate).implicit])].sort();
}

export function hasFeature(candidate: Candidate, feature: string): boolean {
  if (candidate.features.has(feature)) return true;
  // Most cogs have no optional dependency, and need no table.
  if (feature === DEFAULT_FEATURE && !candidate.dependencies.some(isOptional)) return false;
  return tableOf(candidate).implicit.has(feature);
}

/** The effects of `flag`, or with none, of the version itself. */
export function effectsOf(candidate: Candidate, flag: Flag | undefined): Effect[] {
  if (flag === undefined) return effectsOfRequired(candidate.dependencies);
  const name = nameOf(flag);
  if (featureOf(flag) === undefined) {
    const entries = tableOf(candidate).dependencies.get(name) ?? [];
    return entries.filter(isOptional).flatMap((dependency) => addDependency([], dependency));
  }
  if (!hasFeature(candidate, name))
    return name === DEFAULT_FEATURE ? [] : [{ kind: "lacks", feature: name }];
  const effects = (candidate.features.get(name) ?? []).flatMap((item) =>
    effectsOfItem(candidate, item),
  );
  if (tableOf(candidate).implicit.has(name))
    effects.push({ kind: "enables", flag: `optional:${name}` });
  return effects;
}

export function effectsOfRequired(dependencies: readonly Dependency[]): Effect[] {
  const effects: Effect[] = [];
  for (const dependency of dependencies)
    if (!dependency.optional) addDependency(effects, dependency);
  return effects;
}

function addDependency(effects: Effect[], dependency: Dependency): Effect[] {
  effects.push({ kind: "needs", dependency });
  for (const feature of dependency.features) effects.push({ kind: "asks", dependency, feature });
  if (dependency.defaultFeatures)
    effects.push({ kind: "asks", dependency, feature: DEFAULT_FEATURE });
  return effects;
}

// An item may name a dev-dependency, which a published cog no longer lists: it has no effect.
function effectsOfItem(candidate: Candidate, item: string): Effect[] {
  if (item.startsWith("dep:")) return [{ kind: "enables", flag: `optional:${nameOf(item)}` }];
  const [, name, weak, feature] = FORWARDED.exec(item) ?? [];
  if (name === undefined || feature === undefined)
    return [{ kind: "enables", flag: featureFlag(item) }];
  const entries = tableOf(candidate).dependencies.get(name) ?? [];
  const flag: Flag = `optional:${name}`;
  const effects = entries.map((dependency): Effect => ({
    kind: "asks",
    dependency,
    feature,
    guard: weak && dependency.optional ? flag : undefined,
  }));
  if (weak || entries.length === 0) return effects;
  if (entries.some(isOptional)) effects.push({ kind: "enables", flag });
  if (hasFeature(candidate, name)) effects.push({ kind: "enables", flag: featureFlag(name) });
  return effects;
}

function tableOf(candidate: Candidate): FeatureTable {
  const known = tables.get(candidate);
  if (known) return known;
  const dependencies = groupBy(candidate.dependencies, ({ name }) => name);
  const implicit = new Set(candidate.dependencies.filter(isOptional).map(({ name }) => name));
  for (const items of candidate.features.values())
    for (const item of items) if (item.startsWith("dep:")) implicit.delete(nameOf(item));
  const table = { dependencies, implicit };
  tables.set(candidate, table);
  return table;
}

function isOptional(dependency: Dependency): boolean {
  return dependency.optional;
}

function nameOf(prefixed: string): string {
  return prefixed.slice(prefixed.indexOf(":") + 1);
}

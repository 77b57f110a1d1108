// The manifest as a registry's users need it: free of all that holds only on the publisher's machine.

import { stringify } from "smol-toml";
import { CogError } from "../../base/errors/index.ts";
import { readableSections } from "../../archive/loader/index.ts";
import {
  type CogManifest,
  type DeclaredDependency,
  DEPENDENCY_SECTIONS,
  featureItemTarget,
} from "../../formats/manifest/index.ts";
import { isToolchainCog, nameKey } from "../../formats/names.ts";
import { LEVELS_SECTION } from "../../project/index.ts";
import { count } from "../../base/text/index.ts";
import { isTable, type Table } from "../../base/toml/index.ts";

/** The URL to write for a dependency's `registry`, or `undefined` for the cog's own registry. */
export type RegistryUrl = (aliasOrUrl: string) => string | undefined;

export interface Expansion {
  readonly registryUrl: RegistryUrl;
  /** The reason given to `--allow-breaking`. */
  readonly allowBreaking?: string | undefined;
}

const NOT_PASSED_THROUGH: ReadonlySet<string> = new Set([
  ...Object.values(DEPENDENCY_SECTIONS).flat(),
  "cog",
  "package",
  "features",
  "workspace",
  "audit",
  "licenses",
  "patch",
  "registry",
  LEVELS_SECTION,
]);

/** Dependencies and features are written from their parsed form, all else from `document`. */
export function expandManifest(
  manifest: CogManifest,
  { registryUrl, allowBreaking }: Expansion,
): string {
  const { document } = manifest;
  const kept = publishedDependencies(manifest).filter(
    (dependency) => !isBuiltInButLookedUp(dependency),
  );
  const sections = Object.entries(DEPENDENCY_SECTIONS).map(([kind, spellings]) => {
    const entries = kept
      .filter((dependency) => dependency.kind === kind)
      .map((dependency) => [dependency.name, entryFor(dependency, registryUrl)] as const);
    // The compiler refuses a `registry` key, but ignores the second spelling of a table.
    const isRefused = entries.some(([, entry]) => isTable(entry) && "registry" in entry);
    return [spellings[isRefused ? 1 : 0] ?? spellings[0], entries] as const;
  });
  const tables = [...sections, ["features", publishedFeatures(manifest, kept)] as const]
    .filter(([, entries]) => entries.length > 0)
    .map(([section, entries]) => [section, Object.fromEntries<unknown>(entries)] as const);
  const others = Object.entries(document).filter(([key]) => !NOT_PASSED_THROUGH.has(key));
  const { cog, language } = readableSections(document);
  // Integers were read as bigints, so every number is a float.
  return stringify(
    {
      cog: withReason(cog, allowBreaking),
      ...Object.fromEntries([...tables, ...others]),
      ...(language && { language }),
    },
    { numbersAsFloat: true },
  );
}

/** The compiler brings `core` along, yet would look for it in a user's lock. */
function isBuiltInButLookedUp({ name, kind, optional }: DeclaredDependency): boolean {
  return kind === "normal" && !optional && isToolchainCog(name) && name !== "stdlib";
}

// A reason left in the source manifest would excuse every later release.
function withReason(section: Table, reason: string | undefined): object {
  const kept = Object.entries(section).filter(([key]) => key !== "allow-breaking");
  return { ...Object.fromEntries(kept), ...(reason !== undefined && { "allow-breaking": reason }) };
}

function publishedDependencies({ cog, dependencies }: CogManifest): DeclaredDependency[] {
  const causes = dependencies.flatMap(({ name, section, kind, source, requirement }) => {
    const place = `\`${name}\` in \`[${section}]\``;
    if (source.kind === "workspace")
      return `${place} has \`workspace = true\`, but no workspace gives it`;
    return requirement || kind === "dev"
      ? []
      : `${place} has \`${source.kind}\` but no \`version\``;
  });
  if (causes.length === 0) return dependencies.filter(({ requirement }) => requirement);
  const amount = count(causes.length, "dependency", "dependencies");
  throw new CogError(
    "unversioned-dependency",
    `cannot pack \`${cog.name}\`: a registry could not supply ${amount}`,
    {
      causes,
      hint: 'add the published version to each, as in `{ path = "../gears", version = "1.0" }`',
    },
  );
}

function entryFor(dependency: DeclaredDependency, registryUrl: RegistryUrl): unknown {
  const { source, publishedIn, requirement, features, optional, defaultFeatures } = dependency;
  const named = source.kind === "registry" ? source.registry : publishedIn;
  const registry = named === undefined ? undefined : registryUrl(named);
  const details = {
    ...(registry !== undefined && { registry }),
    ...(features.length > 0 && { features }),
    ...(optional && { optional }),
    ...(!defaultFeatures && { "default-features": false }),
  };
  const version = requirement?.text;
  return Object.keys(details).length === 0 ? version : { version, ...details };
}

function publishedFeatures(
  { features }: CogManifest,
  kept: readonly DeclaredDependency[],
): (readonly [string, string[]])[] {
  const names = new Set(kept.map(({ name }) => nameKey(name)));
  const survives = (item: string): boolean =>
    features.has(item) || names.has(nameKey(featureItemTarget(item)));
  return [...features].map(([name, items]) => [name, items.filter(survives)]);
}

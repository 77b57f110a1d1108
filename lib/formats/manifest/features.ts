import { CogError } from "../../base/errors/index.ts";
import { nameKey } from "../names.ts";
import { excerpt, nearest } from "../../base/text/index.ts";
import type { TomlReader } from "../../base/toml/index.ts";
import type { DeclaredDependency } from "./model.ts";

const FEATURE_NAME = /^[A-Za-z0-9_][A-Za-z0-9_+.-]{0,127}$/;
const FEATURE_ITEM = /^(?:dep:([^/]+)|([^/?]+)(\??)\/(.*))$/s;

export function checkFeatureName(name: string): void {
  if (FEATURE_NAME.test(name)) return;
  throw new CogError("invalid-feature", `\`${excerpt(name)}\` is not a valid feature name`, {
    hint: "a feature's name has ASCII letters, digits, `_`, `-`, `+` and `.`",
  });
}

/** The dependency that `dep:x`, `x/f` or `x?/f` refers to; for a plain `x`, that name. */
export function featureItemTarget(item: string): string {
  const [, enabled, forwarded] = FEATURE_ITEM.exec(item) ?? [];
  return enabled ?? forwarded ?? item;
}

/** Reads `[features]`. Items come back with each dependency spelt as its own table spells it. */
export function readFeatures(
  table: TomlReader | undefined,
  dependencies: readonly DeclaredDependency[],
): Map<string, readonly string[]> {
  const features = new Map<string, readonly string[]>();
  if (table === undefined) return features;
  const byName = new Map<string, DeclaredDependency>();
  for (const dependency of dependencies) {
    if (!byName.get(nameKey(dependency.name))?.optional)
      byName.set(nameKey(dependency.name), dependency);
  }
  for (const name of table.keys()) {
    const items = table.strings(name) ?? [];
    table.at(name, () => checkFeatureName(name));
    features.set(
      name,
      items.map((item) => table.at(name, () => readItem(item, table, byName))),
    );
  }
  return features;
}

function readItem(
  item: string,
  table: TomlReader,
  dependencies: ReadonlyMap<string, DeclaredDependency>,
): string {
  const [, enabled, forwarded, weak, feature] = FEATURE_ITEM.exec(item) ?? [];
  const target = enabled ?? forwarded ?? item;
  if (target === item && table.has(item)) return item;
  const dependency = dependencies.get(nameKey(target));
  const refuse = (problem: string, hint: string | undefined): CogError =>
    new CogError("invalid-feature", `\`${excerpt(item)}\` ${problem}`, { hint });
  if (dependency === undefined) {
    const meant = nearest(target, [...table.keys(), ...dependencies.keys()]);
    throw refuse(
      "names no feature or dependency of this cog",
      meant && `did you mean \`${meant}\`?`,
    );
  }
  if (feature !== undefined) {
    checkFeatureName(feature);
    return `${dependency.name}${weak}/${feature}`;
  }
  if (!dependency.optional) {
    throw refuse(
      "enables a dependency that is not optional",
      `give \`${dependency.name}\` \`optional = true\``,
    );
  }
  return enabled === undefined ? dependency.name : `dep:${dependency.name}`;
}

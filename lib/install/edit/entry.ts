import {
  DEPENDENCY_SECTIONS,
  type DeclaredDependency,
  type DependencyKind,
  featureItemTarget,
  type Manifest,
} from "../../formats/manifest/index.ts";
import { nameKey } from "../../formats/names.ts";
import { LEVELS_SECTION } from "../../project/index.ts";
import type { TomlEditor } from "../../base/toml-edit/index.ts";
import { isTable, type WritableValue } from "../../base/toml/index.ts";

/** A dependency's keys; `undefined` removes one. */
export type Fields = Readonly<Record<string, WritableValue | undefined>>;

export function findDeclared(
  { dependencies }: Manifest,
  name: string,
  kind?: DependencyKind,
): DeclaredDependency[] {
  return dependencies.filter(
    (found) => nameKey(found.name) === nameKey(name) && (!kind || found.kind === kind),
  );
}

/** The section for `kind`, as the manifest spells it if it has one. */
export function sectionFor({ document }: Manifest, kind: DependencyKind): string {
  const spellings = DEPENDENCY_SECTIONS[kind];
  return spellings.find((section) => Object.hasOwn(document, section)) ?? spellings[0];
}

/** What the file has at `path`, without what it inherits. */
export function writtenAt({ document }: Manifest, path: readonly string[]): unknown {
  return path.reduce<unknown>(
    (table, key) => (isTable(table) && Object.hasOwn(table, key) ? table[key] : undefined),
    document,
  );
}

/**
 * Sets `fields` of the dependency at `path`, in the form that it has; a new one gets the shortest.
 * A list joins the one that is there.
 */
export function setFields(
  editor: TomlEditor,
  manifest: Manifest,
  path: readonly string[],
  fields: Fields,
): void {
  const old = writtenAt(manifest, path);
  if (!isTable(old)) {
    const merged = { version: typeof old === "string" ? old : undefined, ...fields };
    const isBare = Object.entries(merged).every(
      ([key, value]) => key === "version" || value === undefined,
    );
    if (!isBare) editor.set(path, merged);
    else if (merged.version !== undefined && merged.version !== old)
      editor.set(path, merged.version);
    return;
  }
  // New keys go in first, so that a dependency written with dotted keys never drops out of the file.
  for (const [key, value] of Object.entries(fields)) {
    const had = old[key];
    if (Array.isArray(value) && Array.isArray(had)) {
      for (const item of value as readonly string[])
        if (!had.includes(item)) editor.addItem([...path, key], item);
    } else if (value !== undefined && value !== had) editor.set([...path, key], value);
  }
  for (const [key, value] of Object.entries(fields))
    if (value === undefined) editor.remove([...path, key]);
}

export function setRequiredLevel(
  editor: TomlEditor,
  manifest: Manifest,
  name: string,
  level: string,
): void {
  const listed = namesWithLevels(manifest).find((other) => nameKey(other) === nameKey(name));
  editor.set([LEVELS_SECTION, listed ?? name], level);
}

/** Takes out of `[require-verification]` what is no dependency once they are `staying`. */
export function dropDanglingLevels(
  editor: TomlEditor,
  manifest: Manifest,
  staying: readonly DeclaredDependency[],
): void {
  const kept = [...staying, ...(manifest.workspace?.dependencies ?? [])].map(({ name }) =>
    nameKey(name),
  );
  const listed = namesWithLevels(manifest);
  const dangling = listed.filter((name) => !kept.includes(nameKey(name)));
  for (const name of dangling) editor.remove([LEVELS_SECTION, name]);
  if (dangling.length > 0 && dangling.length === listed.length) editor.remove([LEVELS_SECTION]);
}

function namesWithLevels(manifest: Manifest): string[] {
  const table = writtenAt(manifest, [LEVELS_SECTION]);
  return isTable(table) ? Object.keys(table) : [];
}

/** Takes out of `[features]` what would be invalid once the dependencies are `staying`. */
export function dropDanglingItems(
  editor: TomlEditor,
  { features }: Manifest,
  staying: readonly DeclaredDependency[],
): void {
  const dangles = (item: string): boolean => {
    if (features.has(item)) return false;
    const target = nameKey(featureItemTarget(item));
    return !staying.some(
      ({ name, optional }) => nameKey(name) === target && (optional || item.includes("/")),
    );
  };
  for (const [feature, items] of features) {
    if (items.some(dangles)) editor.removeItems(["features", feature], dangles);
  }
}

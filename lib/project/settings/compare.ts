// Compares a document with its shape, and works out what each stray key was meant to be.

import { excerpt, nearest } from "../../base/text/index.ts";
import {
  describeType,
  fieldOf,
  formOf,
  isTable,
  type Shape,
  type Table,
  type TomlPath,
} from "../../base/toml/index.ts";
import { type KeyFault, sectionName } from "./fault.ts";

export interface FileKind {
  /** As in "it belongs in `[http]` of config.toml". */
  readonly name: string;
  readonly shape: Shape;
  /** Top-level sections that are the toolchain's. A key that merely resembles one may be a new one. */
  readonly foreign: readonly string[];
}

/** `kinds` has the file's own kind first. */
type Kinds = readonly [own: FileKind, other: FileKind];

/** Words that mean a known key, but are too far from it to count as typos. */
const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ["private", "publish"],
  ["ignore", "exclude"],
  ["files", "include"],
  ["url", "index"],
  ["deps", "dependencies"],
  ["devdeps", "dev_dependencies"],
  ["patches", "patch"],
  ["trusted", "trust"],
  ["directory", "dir"],
  ["minreleaseage", "minimum-release-age"],
]);

/** Working out what a key meant takes a while, so a file with more is refused as a whole. */
const MOST_STRAYS = 200;

export function compare(document: Table, kinds: Kinds): KeyFault[] {
  const faults: KeyFault[] = [];
  for (const fault of faultsIn(document, kinds[0].shape, [], kinds)) {
    if (faults.push(fault) > MOST_STRAYS)
      return [
        { path: fault.path, message: `more than ${MOST_STRAYS} keys are unknown`, isMistake: true },
      ];
  }
  return faults;
}

function* faultsIn(value: unknown, form: Shape, path: TomlPath, kinds: Kinds): Generator<KeyFault> {
  if (Array.isArray(value))
    for (const [index, item] of value.entries())
      yield* faultsIn(item, form.items ?? {}, [...path, index], kinds);
  const { additionalProperties: others } = form;
  if (!isTable(value) || others === undefined) return;
  for (const [key, below] of Object.entries(value)) {
    const wanted = fieldOf(form, key) ?? others;
    const found = wanted && formOf(wanted, below);
    if (found) yield* faultsIn(below, found, [...path, key], kinds);
    else {
      const stray = { key, value: below, table: path };
      const fault = wanted ? wrongType(stray, wanted, kinds) : unknownKey(stray, form, kinds);
      yield { ...fault, path: [...path, key] };
    }
  }
}

interface Stray {
  readonly key: string;
  readonly value: unknown;
  /** The path of the table that it is in. */
  readonly table: TomlPath;
}

type Verdict = Omit<KeyFault, "path">;

function wrongType(stray: Stray, wanted: Shape, kinds: Kinds): Verdict {
  const message = misplaced(stray, kinds) ?? `${named(stray)} must be ${describeType(wanted)}`;
  return { message, isMistake: true };
}

function unknownKey(stray: Stray, form: Shape, kinds: Kinds): Verdict {
  const { key, value, table } = stray;
  const moved = misplaced(stray, kinds);
  if (moved !== undefined) return { message: moved, isMistake: true };
  const unknown = `unknown ${isSection(stray) ? "section" : "key"} ${named(stray)}`;
  const known = Object.keys(form.properties ?? {});
  const meant = known.find((one) => one === SYNONYMS.get(bare(key))) ?? nearMiss(key, known);
  // At the top of a file, only sections are known.
  if (meant !== undefined && (table.length > 0 || isTable(value))) {
    const spelt = isSection(stray) ? sectionName([meant]) : `\`${meant}\``;
    const isForeign = table.length === 0 && kinds[0].foreign.includes(meant);
    return { message: `${unknown}; did you mean ${spelt}?`, isMistake: !isForeign };
  }
  const home = findHome(stray, kinds, nearMiss);
  return home === undefined
    ? { message: `${unknown}, which cog does not use`, isMistake: false }
    : { message: `${unknown}; did you mean \`${home.key}\` ${home.place}?`, isMistake: true };
}

/** Says where the key belongs, if another table has one of its name and type. */
export function misplaced(stray: Stray, kinds: Kinds): string | undefined {
  const home = findHome(stray, kinds, (key, known) => known.find((one) => one === key));
  return home && `${named(stray)} is misplaced: it belongs ${home.place}`;
}

function findHome(
  { key, value, table }: Stray,
  kinds: Kinds,
  match: (key: string, known: readonly string[]) => string | undefined,
): { key: string; place: string } | undefined {
  const isNear = (path: TomlPath): boolean => path[0] === table[0];
  for (const kind of kinds) {
    const file = kind === kinds[0] ? undefined : kind.name;
    const tables = [...tablesOf(kind.shape, [])].sort(
      ([left], [right]) => Number(isNear(right)) - Number(isNear(left)),
    );
    for (const [path, { properties = {} }] of tables) {
      const meant = match(key, Object.keys(properties));
      const field = meant === undefined ? undefined : properties[meant];
      if (meant === undefined || field === undefined || !formOf(field, value)) continue;
      // Any table would pass for `key.workspace = true`.
      if (isTable(value) && field.anyOf) continue;
      if (path.length === 0 && kind.foreign.includes(meant) && meant !== key) continue;
      // A plain word such as `build` may mean anything in an unrelated section of the other file.
      if (file && table.length > 0 && !isNear(path) && !meant.includes("-")) continue;
      const section = `in ${sectionName(path)}${file ? ` of ${file}` : ""}`;
      return { key: meant, place: path.length > 0 ? section : file ? `in ${file}` : "at the top" };
    }
  }
  return undefined;
}

function* tablesOf(table: Shape, path: TomlPath): Generator<readonly [TomlPath, Shape]> {
  if (table.properties === undefined) return;
  yield [path, table];
  for (const [key, below] of Object.entries(table.properties))
    yield* tablesOf(below, [...path, key]);
}

function nearMiss(key: string, known: readonly string[]): string | undefined {
  return known.find((one) => bare(one) === bare(key)) ?? nearest(key, known);
}

function bare(key: string): string {
  return key.toLowerCase().replaceAll(/[-_ ]/g, "");
}

function isSection({ value, table }: Stray): boolean {
  return table.length === 0 && isTable(value);
}

function named(stray: Stray): string {
  if (isSection(stray)) return sectionName([stray.key]);
  const where = stray.table.length === 0 ? "at the top" : `in ${sectionName(stray.table)}`;
  return `\`${excerpt(stray.key)}\` ${where}`;
}

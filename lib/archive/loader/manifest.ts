// Each function takes the document of a manifest that cog itself has accepted.

import { LIST_KEYS } from "../../formats/manifest/index.ts";
import { isToolchainCog } from "../../formats/names.ts";
import { excerpt } from "../../base/text/index.ts";
import { isStrings, isTable, type Table } from "../../base/toml/index.ts";
import { loadableName } from "./modules.ts";

/** The compiler ignores the spellings with `-`. */
const DEPENDENCY_TABLES = ["dependencies", "dev_dependencies", "build_dependencies"];
const DEPENDENCY_KEYS = new Set([
  "version",
  "path",
  "git",
  "branch",
  "tag",
  "rev",
  "features",
  "optional",
  "default-features",
  "default_features",
]);
const INHERITABLE = ["version", "description", "license", "repository", "homepage", "keywords"];
const PROFILES: readonly unknown[] = ["application", "systems", "research"];

export interface Refusal {
  readonly text: string;
  /** The dependency that it is about. */
  readonly name?: string;
}

/** The dependencies that the compiler looks up in the lock. It silently skips all others. */
export function loadedDependencies(document: Table): { name: string; requirement: string }[] {
  return entriesOf(document.dependencies).flatMap(([name, value]) => {
    const entry = isTable(value) ? value : { version: value };
    const isSkipped =
      name === "stdlib" || entry.optional === true || "path" in entry || "git" in entry;
    return isSkipped
      ? []
      : { name, requirement: typeof entry.version === "string" ? entry.version : "*" };
  });
}

/** Why the compiler would refuse the manifest. The types in its own tables, such as `[build]`, are not checked. */
export function manifestRefusals(document: Table): Refusal[] {
  return [
    ...sectionFaults(document).map((text) => ({ text })),
    ...keyFaults(document),
    ...lookUpFaults(document),
  ];
}

/** `[cog]` and `[language]` as the compiler reads them, and the keys that had to be `dropped` for that. */
export function readableSections(document: Table): {
  cog: Table;
  language?: Table;
  dropped: string[];
} {
  const fields = entriesOf(document.cog ?? document.package).map(
    ([key, value]) =>
      [key, LIST_KEYS.includes(key) && typeof value === "string" ? [value] : value] as const,
  );
  const { language } = document;
  return {
    cog: Object.fromEntries(fields.filter((field) => !isBadList(field))),
    ...(isTable(language) && {
      language: { ...language, profile: language.profile ?? PROFILES[0] },
    }),
    dropped: fields.filter(isBadList).map(([key]) => key),
  };
}

function sectionFaults({ cog, language, workspace }: Table): string[] {
  if (!isTable(cog)) return ["the compiler needs a `[cog]` table, and reads no `[package]`"];
  const faults = entriesOf(cog)
    .filter(isBadList)
    .map(([key]) => `\`cog.${key}\` is not a list of strings`);
  for (const key of INHERITABLE)
    if (isTable(cog[key])) faults.push(`the compiler cannot take \`cog.${key}\` from a workspace`);
  if (typeof cog.name === "string" && loadableName(cog.name) !== cog.name)
    faults.push(`the name \`${cog.name}\` ends in \`-\``);
  if (language !== undefined && !(isTable(language) && PROFILES.includes(language.profile)))
    faults.push(`\`language.profile\` is not one of ${PROFILES.join(", ")}`);
  if (isTable(workspace) && workspace.members === undefined)
    faults.push("`[workspace]` has no `members`");
  return faults;
}

function keyFaults(document: Table): Refusal[] {
  return DEPENDENCY_TABLES.flatMap((table) => entriesOf(document[table])).flatMap(
    ([name, entry]) => {
      const keys = entriesOf(entry).map(([key]) => key);
      const isTwice = keys.includes("default-features") && keys.includes("default_features");
      const key =
        keys.find((found) => !DEPENDENCY_KEYS.has(found)) ??
        (isTwice ? "default_features" : undefined);
      return key === undefined
        ? []
        : { name, text: `the compiler refuses the \`${key}\` key of \`${excerpt(name)}\`` };
    },
  );
}

function lookUpFaults(document: Table): Refusal[] {
  return loadedDependencies(document).flatMap(({ name, requirement }) => {
    if (isToolchainCog(name))
      return {
        name,
        text: `the compiler looks for \`${name}\` in the lock, and skips only \`stdlib\``,
      };
    if (loadableName(name) !== name) return { name, text: `the name \`${name}\` ends in \`-\`` };
    return requirement.includes("||")
      ? { name, text: `the compiler cannot read the \`||\` in the requirement on \`${name}\`` }
      : [];
  });
}

function isBadList([key, value]: readonly [string, unknown]): boolean {
  return LIST_KEYS.includes(key) && !isStrings(value);
}

function entriesOf(table: unknown): [string, unknown][] {
  return isTable(table) ? Object.entries(table) : [];
}

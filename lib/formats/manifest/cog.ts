// `[cog]`, and the values that it takes from `[workspace.package]`.

import { isTable, type Table, type TomlReader } from "../../base/toml/index.ts";
import { checkVersion } from "../../resolver/index.ts";
import { checkName } from "../names.ts";
import { checkBreakingReason } from "./breaking.ts";
import type { DeclaredCog, Manifest } from "./model.ts";
import { parseVerificationLevel } from "./verification.ts";

/** The two spellings of the table in `[workspace]`. The first that has a key gives its value. */
export const SHARED_TABLES = ["package", "cog"] as const;

/** The inheritable keys that `readCog` reads. Accepted archives inherit others, such as `authors`. */
const ESSENTIAL_KEYS = [
  "version",
  "description",
  "license",
  "repository",
  "homepage",
  "keywords",
  "verification",
  "include",
  "exclude",
  "publish",
  "allow-secrets",
] as const;

/** The compiler takes these only as lists of strings. An archive leaves out what cannot be made one. */
export const LIST_KEYS: readonly string[] = ["authors", "categories"];

/** The keys of `[cog]` that are written as `key.workspace = true`. */
export function inheritedKeys(cog: Table): string[] {
  return Object.entries(cog).flatMap(([key, value]) =>
    isTable(value) && value.workspace === true && Object.keys(value).length === 1 ? key : [],
  );
}

/** A key that the cog inherits, and without whose value it cannot be used. */
export function missingKey({ unresolvedKeys }: Manifest): string | undefined {
  return ESSENTIAL_KEYS.find((key) => unresolvedKeys.includes(key));
}

/** `sharedWith` gives the workspace's table that has an inherited key, if there is one. */
export function readCog(
  cog: TomlReader,
  sharedWith: (key: string) => TomlReader | undefined = () => undefined,
): DeclaredCog {
  const inherited = inheritedKeys(cog.values);
  const from = (key: (typeof ESSENTIAL_KEYS)[number]): TomlReader | undefined =>
    inherited.includes(key) ? sharedWith(key) : cog;
  const name = cog.requiredString("name");
  const version = from("version")?.requiredString("version");
  const level = from("verification")?.string("verification") ?? "none";
  const reason = cog.string("allow-breaking");
  return {
    name: cog.at("name", () => checkName(name)),
    version: from("version")?.at("version", () => checkVersion(version ?? "")),
    description: from("description")?.string("description"),
    license: from("license")?.string("license"),
    repository: from("repository")?.string("repository"),
    homepage: from("homepage")?.string("homepage"),
    keywords: from("keywords")?.strings("keywords") ?? [],
    verification:
      from("verification")?.at("verification", () => parseVerificationLevel(level)) ?? "none",
    include: from("include")?.strings("include") ?? [],
    exclude: from("exclude")?.strings("exclude") ?? [],
    publish: from("publish")?.boolean("publish") ?? true,
    allowSecrets: from("allow-secrets")?.strings("allow-secrets") ?? [],
    allowBreaking:
      reason === undefined
        ? undefined
        : cog.at("allow-breaking", () => checkBreakingReason(reason)),
  };
}

/** `[cog]` in either spelling, as written. */
export function cogTable({ cog, package: alias }: Table): Table {
  return [cog, alias].find(isTable) ?? {};
}

/** `document` with `values` in place of those that its `[cog]` has. */
export function withCogValues(document: Table, values: Table): Table {
  if (Object.keys(values).length === 0) return document;
  return { ...document, [cogSection(document)]: { ...cogTable(document), ...values } };
}

export function cogSection(document: Table): "cog" | "package" {
  return "package" in document ? "package" : "cog";
}

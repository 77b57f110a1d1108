import { isTable, TomlReader } from "../toml/index.ts";
import { normalizeRegistryUrl } from "./registry-url.ts";

export interface Config {
  /** The URL of the user's default registry. */
  readonly registry: string | undefined;
  /** URLs by their alias. */
  readonly registries: ReadonlyMap<string, string>;
  /** The whole file, from which each module reads the section that is its own. */
  readonly sections: TomlReader;
}

export function parseConfig(text: string, file: string): Config {
  const sections = TomlReader.parse({ text, file, code: "invalid-config" });
  const registries = readRegistries(sections.table("registries"));
  const section = sections.table("registry");
  section?.allowOnly(["index", "default", "minimum-release-age"]);
  // `default` is Cargo's spelling.
  const key = section?.has("index") ? "index" : "default";
  const named = section?.string(key);
  const registry =
    named === undefined
      ? undefined
      : (registries.get(named) ?? section?.at(key, () => normalizeRegistryUrl(named)));
  return { registry, registries, sections };
}

function readRegistries(table: TomlReader | undefined): Map<string, string> {
  const registries = new Map<string, string>();
  if (table === undefined) return registries;
  for (const alias of table.keys()) {
    const entry = isTable(table.values[alias]) ? table.table(alias) : undefined;
    entry?.allowOnly(["index"]);
    const url = entry ? entry.requiredString("index") : table.requiredString(alias);
    registries.set(
      alias,
      table.at(alias, () => normalizeRegistryUrl(url)),
    );
  }
  return registries;
}

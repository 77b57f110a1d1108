import { dirname } from "node:path";
import { isTable, TomlReader } from "../../base/toml/index.ts";
import { type HttpConfig, readHttpConfig } from "./http-config.ts";
import { DEFAULT_REGISTRY, normalizeRegistryUrl } from "./registry-url.ts";

export interface Config {
  /** The URL of the user's default registry. */
  readonly registry: string | undefined;
  /** URLs by their alias. */
  readonly registries: ReadonlyMap<string, string>;
  /** The URLs of a registry's mirrors, in order, by its own URL. */
  readonly mirrors: ReadonlyMap<string, readonly string[]>;
  readonly http: HttpConfig;
  /** The whole file, from which each module reads the section that is its own. */
  readonly sections: TomlReader;
}

export function parseConfig(text: string, file: string): Config {
  const sections = TomlReader.parse({ text, file, code: "invalid-config" });
  const registries = readRegistries(sections.table("registries"));
  const section = sections.table("registry");
  section?.allowOnly(["index", "default", "mirrors", "minimum-release-age"]);
  // `default` is Cargo's spelling.
  const key = section?.has("index") ? "index" : "default";
  const named = section?.string(key);
  const registry =
    named === undefined
      ? undefined
      : (registries.get(named) ?? section?.at(key, () => normalizeRegistryUrl(named)));
  const mirrors = new Map<string, string[]>();
  addMirrors(mirrors, registry ?? DEFAULT_REGISTRY, section);
  const aliases = sections.table("registries");
  for (const [alias, url] of registries)
    if (isTable(aliases?.values[alias])) addMirrors(mirrors, url, aliases?.table(alias));
  const http = readHttpConfig(sections.table("http"), dirname(file), registries);
  return { registry, registries, mirrors, http, sections };
}

function addMirrors(
  mirrors: Map<string, string[]>,
  url: string,
  table: TomlReader | undefined,
): void {
  if (!table?.has("mirrors")) return;
  const listed = (table.strings("mirrors") ?? []).map((text) =>
    table.at("mirrors", () => normalizeRegistryUrl(text)),
  );
  const all = new Set([...(mirrors.get(url) ?? []), ...listed]);
  all.delete(url);
  mirrors.set(url, [...all]);
}

function readRegistries(table: TomlReader | undefined): Map<string, string> {
  const registries = new Map<string, string>();
  if (table === undefined) return registries;
  for (const alias of table.keys()) {
    const entry = isTable(table.values[alias]) ? table.table(alias) : undefined;
    entry?.allowOnly(["index", "mirrors"]);
    const url = entry ? entry.requiredString("index") : table.requiredString(alias);
    registries.set(
      alias,
      table.at(alias, () => normalizeRegistryUrl(url)),
    );
  }
  return registries;
}

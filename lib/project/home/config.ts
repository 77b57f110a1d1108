import { dirname } from "node:path";
import type { Duration } from "../../base/text/index.ts";
import { isTable, refuseImpossibleDates, TomlReader } from "../../base/toml/index.ts";
import { checkLogKey, type LogKey } from "../../formats/log/index.ts";
import { DEFAULT_REGISTRY_FIELDS, REGISTRY_FIELDS } from "./config-shape.ts";
import { type HttpConfig, readHttpConfig } from "./http-config.ts";
import { DEFAULT_REGISTRY, normalizeRegistryUrl } from "./registry-url.ts";

interface LogConfig {
  readonly key: LogKey | undefined;
  /** The oldest view of the registry that a mirror may serve. */
  readonly mirrorMaxAge: Duration | undefined;
}

export interface Config {
  /** The URL of the user's default registry. */
  readonly registry: string | undefined;
  /** URLs by their alias. */
  readonly registries: ReadonlyMap<string, string>;
  /** The URLs of a registry's mirrors, in order, by its own URL. */
  readonly mirrors: ReadonlyMap<string, readonly string[]>;
  /** By a registry's URL. */
  readonly logs: ReadonlyMap<string, LogConfig>;
  readonly http: HttpConfig;
  /** The whole file, from which each module reads the section that is its own. */
  readonly sections: TomlReader;
}

export function parseConfig(text: string, file: string): Config {
  const sections = TomlReader.parse({ text, file, code: "invalid-config" });
  refuseImpossibleDates({ text, file, code: "invalid-config" });
  const registries = readRegistries(sections.table("registries"));
  const section = sections.table("registry");
  // A release age is obeyed here too, though it is warned of as misplaced.
  section?.allowOnly([...Object.keys(DEFAULT_REGISTRY_FIELDS), "minimum-release-age"]);
  // `default` is Cargo's spelling.
  const key = section?.has("index") ? "index" : "default";
  const named = section?.string(key);
  const registry =
    named === undefined
      ? undefined
      : (registries.get(named) ?? section?.at(key, () => normalizeRegistryUrl(named)));
  const mirrors = new Map<string, string[]>();
  const logs = new Map<string, LogConfig>();
  const addSettings = (url: string, table: TomlReader | undefined): void => {
    if (table === undefined) return;
    addMirrors(mirrors, url, table);
    addLogConfig(logs, url, table);
  };
  addSettings(registry ?? DEFAULT_REGISTRY, section);
  const aliases = sections.table("registries");
  for (const [alias, url] of registries)
    if (isTable(aliases?.values[alias])) addSettings(url, aliases?.table(alias));
  const http = readHttpConfig(sections.table("http"), dirname(file), registries);
  return { registry, registries, mirrors, logs, http, sections };
}

function addMirrors(mirrors: Map<string, string[]>, url: string, table: TomlReader): void {
  if (!table.has("mirrors")) return;
  const listed = (table.strings("mirrors") ?? []).map((text) =>
    table.at("mirrors", () => normalizeRegistryUrl(text)),
  );
  const all = new Set([...(mirrors.get(url) ?? []), ...listed]);
  all.delete(url);
  mirrors.set(url, [...all]);
}

/** Two sections may be about one registry. Their keys must agree, and the shorter age holds. */
function addLogConfig(logs: Map<string, LogConfig>, url: string, table: TomlReader): void {
  const [earlier, text] = [logs.get(url), table.string("log-key")];
  const key = text === undefined ? earlier?.key : table.at("log-key", () => checkLogKey(text));
  if (earlier?.key && key !== earlier.key)
    throw table.error("log-key", `another section pins a different key for ${url}`);
  const ages = [earlier?.mirrorMaxAge, table.duration("mirror-max-age")].flatMap(
    (age) => age ?? [],
  );
  logs.set(url, { key, mirrorMaxAge: ages.sort((left, right) => left.ms - right.ms)[0] });
}

function readRegistries(table: TomlReader | undefined): Map<string, string> {
  const registries = new Map<string, string>();
  if (table === undefined) return registries;
  for (const alias of table.keys()) {
    const entry = isTable(table.values[alias]) ? table.table(alias) : undefined;
    entry?.allowOnly(Object.keys(REGISTRY_FIELDS));
    const url = entry ? entry.requiredString("index") : table.requiredString(alias);
    registries.set(
      alias,
      table.at(alias, () => normalizeRegistryUrl(url)),
    );
  }
  return registries;
}

import { checkName, nameKey } from "../names.ts";
import { parseRequirement, type Requirement } from "../../resolver/index.ts";
import { isTable, type TomlReader } from "../../base/toml/index.ts";
import { checkFeatureName } from "./features.ts";
import type { DeclaredDependency, DeclaredSource, DependencyKind, GitReference } from "./model.ts";
import { DEPENDENCY_FIELDS, SYSTEM_LIBRARY_FIELDS } from "./shape.ts";
import { parseVerificationLevel } from "./verification.ts";

/** The first spelling of each is the one that we write. */
export const DEPENDENCY_SECTIONS = {
  normal: ["dependencies"],
  dev: ["dev_dependencies", "dev-dependencies"],
  build: ["build_dependencies", "build-dependencies"],
} as const satisfies Record<DependencyKind, readonly string[]>;

const SOURCE_KEYS = ["registry", "path", "git", "ipfs", "workspace"] as const;
const REFERENCE_KEYS = ["rev", "tag", "branch"] as const;

/** As in `openssl = { ffi = "system", libraries = ["ssl"] }`. */
export function readSystemLibraries(table: TomlReader | undefined): string[] {
  return (table?.keys() ?? []).filter((name) => {
    const entry = isTable(table?.values[name]) ? table.table(name) : undefined;
    if (entry?.string("ffi") === undefined) return false;
    entry.allowOnly(Object.keys(SYSTEM_LIBRARY_FIELDS));
    entry.strings("libraries");
    return true;
  });
}

/** Reads tables that together list one kind of dependency, in which a name may appear once. */
export function readDependencies(
  tables: readonly (TomlReader | undefined)[],
  kind: DependencyKind,
  skipped: readonly string[] = [],
): DeclaredDependency[] {
  const found = new Map<string, DeclaredDependency>();
  for (const table of tables) {
    if (table === undefined) continue;
    for (const name of table.keys()) {
      if (skipped.includes(name)) continue;
      table.at(name, () => checkName(name));
      const twin = found.get(nameKey(name));
      if (twin)
        throw table.error(
          name,
          `\`${name}\` is already listed, as \`${twin.name}\``,
          "remove one of the two",
        );
      found.set(nameKey(name), {
        name,
        kind,
        section: table.path.join("."),
        ...readDetails(table, name),
      });
    }
  }
  return [...found.values()];
}

function readDetails(
  table: TomlReader,
  name: string,
): Omit<DeclaredDependency, "name" | "kind" | "section"> {
  const entry = isTable(table.values[name]) ? table.table(name) : undefined;
  if (entry === undefined) {
    const source = { kind: "registry", registry: undefined } as const;
    return {
      requirement: readRequirement(table, name),
      source,
      features: [],
      optional: false,
      defaultFeatures: true,
    };
  }
  if (entry.has("package")) {
    throw entry.error(
      "package",
      "`package` is Cargo's: the compiler has no such key, and cannot rename a dependency",
      "list the cog under its own name",
    );
  }
  entry.allowOnly(Object.keys(DEPENDENCY_FIELDS));
  const source = readSource(entry, name);
  const requirement = readRequirement(entry, "version");
  if (source.kind === "registry" && requirement === undefined) {
    throw entry.error(
      undefined,
      `\`${name}\` has no \`version\`, \`path\`, \`git\` or \`ipfs\``,
      'for any version, write `version = "*"`',
    );
  }
  const shared = ["version", "registry"].find((key) => entry.has(key));
  if (source.kind === "workspace" && shared !== undefined) {
    throw entry.error(
      shared,
      `\`${name}\` takes its ${shared} from the workspace`,
      `remove \`${shared}\` or \`workspace\``,
    );
  }
  const threshold = entry.string("require-verification");
  const features = entry.strings("features") ?? [];
  entry.at("features", () => features.forEach(checkFeatureName));
  const defaults = entry.boolean("default-features") ?? entry.boolean("default_features");
  return {
    requirement,
    source,
    ...(source.kind !== "registry" && { publishedIn: entry.string("registry") }),
    features,
    requiredVerification:
      threshold === undefined
        ? undefined
        : entry.at("require-verification", () => parseVerificationLevel(threshold)),
    optional: entry.boolean("optional") ?? false,
    defaultFeatures: defaults ?? true,
    ...(source.kind === "workspace" && { overridesDefaultFeatures: defaults !== undefined }),
  };
}

function readRequirement(table: TomlReader, key: string): Requirement | undefined {
  const text = table.string(key);
  return text === undefined ? undefined : table.at(key, () => parseRequirement(text));
}

function readSource(entry: TomlReader, name: string): DeclaredSource {
  // Beside another source, `registry` only says where the published cog finds this one.
  const kind = atMostOne(entry, name, SOURCE_KEYS.slice(1)) ?? "registry";
  const reference = atMostOne(entry, name, REFERENCE_KEYS);
  if (reference !== undefined && kind !== "git") {
    throw entry.error(reference, `\`${name}\` has a \`${reference}\` but no \`git\``);
  }
  switch (kind) {
    case "registry":
      return { kind, registry: entry.string("registry") };
    case "path":
      return { kind, path: entry.requiredString("path") };
    case "ipfs":
      return { kind, cid: entry.requiredString("ipfs") };
    case "git": {
      const wanted: GitReference = reference
        ? { kind: reference, name: entry.requiredString(reference) }
        : { kind: "default" };
      return { kind, url: entry.requiredString("git"), reference: wanted };
    }
    case "workspace":
      if (entry.boolean("workspace")) return { kind };
      throw entry.error("workspace", "`workspace` can only be true", "remove the key");
  }
}

function atMostOne<Key extends string>(
  entry: TomlReader,
  name: string,
  keys: readonly Key[],
): Key | undefined {
  const [first, second] = keys.filter((key) => entry.has(key));
  if (second === undefined) return first;
  throw entry.error(
    second,
    `\`${name}\` has both \`${first}\` and \`${second}\``,
    "keep one of the two",
  );
}

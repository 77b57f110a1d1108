import { existsSync } from "node:fs";
import { join } from "node:path";
import { CogError } from "../../base/errors/index.ts";
import { relativePath } from "../../base/files/index.ts";
import { count, excerpt, nearest } from "../../base/text/index.ts";
import { isTable, type Table, type TomlPath } from "../../base/toml/index.ts";
import {
  cogSection,
  isSharedKey,
  COMMON_SECTIONS,
  DEPENDENCY_SECTIONS,
  LIST_KEYS,
  MANIFEST_SHAPE,
  type ManifestFile,
  readerOf,
  TOOL_SECTIONS,
  TOOLCHAIN_SECTIONS,
  whyUnresolved,
} from "../../formats/manifest/index.ts";
import { CONFIG_SHAPE, type Home } from "../home/index.ts";
import { compare, type FileKind, misplaced } from "./compare.ts";
import { type KeyFault, located, sectionName, type SettingFault } from "./fault.ts";

const MANIFEST: FileKind = {
  name: "verum.toml",
  shape: MANIFEST_SHAPE,
  foreign: [...TOOLCHAIN_SECTIONS, "tool", "metadata"],
};
const CONFIG: FileKind = { name: "config.toml", shape: CONFIG_SHAPE, foreign: MANIFEST.foreign };

/** Cargo's tables, each with what to write in its place. Nothing is lost by leaving out the others. */
const CARGO_TABLES: ReadonlyMap<string, string | undefined> = new Map([
  [
    "target",
    "list its dependencies in `[dependencies]`, as optional ones if a feature should choose",
  ],
  ["replace", "use `[patch]`"],
  ...["lib", "bin", "example", "bench", "badges", "lints"].map((key) => [key, undefined] as const),
]);

const ROOT_SECTIONS = ["patch", "registry", "audit", "vendor", "licenses"];

const DEPENDENCY_TABLES: readonly string[] = Object.values(DEPENDENCY_SECTIONS).flat();
const FILE_PATTERN_KEYS = ["include", "exclude"];
/** Keys that no section of the toolchain has, and that a line added to a file's end may put there. */
const OWN_KEYS: ReadonlySet<string> = new Set([
  ..."publish license license-file readme allow-secrets default-members".split(" "),
  ...FILE_PATTERN_KEYS,
  ...Object.values(COMMON_SECTIONS).flatMap(({ properties = {} }) => Object.keys(properties)),
]);

export function configFaults({ config: { sections } }: Home): SettingFault[] {
  return located(sections, compare(sections.values, [CONFIG, MANIFEST]));
}

/** Those of the root manifest, and of each of `members`. */
export function projectFaults(
  root: ManifestFile,
  members: readonly ManifestFile[],
): SettingFault[] {
  const files = [root, ...members.filter(({ path }) => path !== root.path)];
  return [...files.flatMap((file) => manifestFaults(file, root)), ...idleExcludes(root, members)];
}

function manifestFaults(file: ManifestFile, root: ManifestFile): SettingFault[] {
  const { document } = file.manifest;
  const others = Object.entries(document).filter(([key]) => !CARGO_TABLES.has(key));
  return located(readerOf(file), [
    ...compare(Object.fromEntries(others), [MANIFEST, CONFIG]).map(unlessLoose),
    ...cargoTables(document),
    ...optionalShared(file),
    ...speltTwice(file),
    ...TOOLCHAIN_SECTIONS.flatMap((key) => ownKeysIn(document[key], [key])),
    ...(file.path === root.path ? sharedTwice(document) : rootSections(file, root)),
    ...file.manifest.unresolvedKeys
      .filter((key) => !isSharedKey(root, key))
      .map((key) => ({
        path: [cogSection(document), key],
        message: whyUnresolved(key, root),
        isMistake: true,
      })),
  ]);
}

/** The error that stops `pack` and `publish`, if any of `faults` is a mistake. */
export function refusalOf(faults: readonly SettingFault[]): CogError | undefined {
  const causes = faults.filter(({ isMistake }) => isMistake).map(({ message }) => message);
  if (causes.length === 0) return undefined;
  return new CogError("unknown-setting", `found ${count(causes.length, "mistaken setting")}`, {
    causes,
    hint: "correct or remove each one, since a release cannot be taken back",
  });
}

/** An archive leaves these keys out if they have another type. */
function unlessLoose(fault: KeyFault): KeyFault {
  const [section, key] = fault.path;
  const isCogKey = (section === "cog" || section === "package") && fault.path.length === 2;
  const isLoose = isCogKey && LIST_KEYS.includes(String(key));
  return isLoose ? { ...fault, isMistake: false } : fault;
}

function cargoTables(document: Table): KeyFault[] {
  return [...CARGO_TABLES].flatMap(([key, instead]) => {
    if (!(key in document)) return [];
    const problem = `${sectionName([key])} is Cargo's, and is ignored: the compiler has no such table`;
    const message = instead ? `${problem}; ${instead}` : problem;
    return { path: [key], message, isMistake: instead !== undefined };
  });
}

/** Looks as deep as `[profile.dev]`. */
function ownKeysIn(values: unknown, table: TomlPath): KeyFault[] {
  if (!isTable(values)) return [];
  const theirs = TOOL_SECTIONS.includes(String(table[0])) ? FILE_PATTERN_KEYS : [];
  return Object.entries(values).flatMap(([key, value]) => {
    const path = [...table, key];
    if (isTable(value) && DEPENDENCY_TABLES.includes(key)) {
      const message = `${sectionName(path)} is ignored: dependencies belong in \`[dependencies]\`, \`[dev-dependencies]\` or \`[build-dependencies]\``;
      return { path, message, isMistake: true };
    }
    if (key === "workspace" && value === true) {
      const message = `${sectionName(table)} cannot come from the workspace; only dependencies and the keys of \`[cog]\` can`;
      return { path, message, isMistake: true };
    }
    if (isTable(value)) return table.length === 1 ? ownKeysIn(value, path) : [];
    const isOwn = OWN_KEYS.has(key) && !theirs.includes(key);
    const message = isOwn ? misplaced({ key, value, table }, [MANIFEST, CONFIG]) : undefined;
    return message === undefined ? [] : { path, message, isMistake: true };
  });
}

function rootSections({ manifest }: ManifestFile, root: ManifestFile): KeyFault[] {
  // The toolchain writes a `[registry]` into every manifest.
  const agrees = [undefined, root.manifest.registry].includes(manifest.registry);
  return ROOT_SECTIONS.filter(
    (key) => key in manifest.document && !(key === "registry" && agrees),
  ).map((key) => ({
    path: [key],
    message: `${sectionName([key])} is ignored in a member: it belongs in ${root.path}`,
    // Publishing checks a member's registry itself, and `--registry` overrules that.
    isMistake: key !== "registry",
  }));
}

function optionalShared({ manifest }: ManifestFile): KeyFault[] {
  return (manifest.workspace?.dependencies ?? [])
    .filter(({ optional }) => optional)
    .map(({ name }) => ({
      path: ["workspace", "dependencies", name, "optional"],
      message: `\`optional\` of \`${name}\` is misplaced: it belongs beside a member's \`workspace = true\``,
      isMistake: true,
    }));
}

function speltTwice({ manifest }: ManifestFile): KeyFault[] {
  const { dependencies, workspace, document } = manifest;
  return [...dependencies, ...(workspace?.dependencies ?? [])].flatMap(({ section, name }) => {
    const path = [...section.split("."), name];
    const entry = path.reduce<unknown>(
      (table, key) => (isTable(table) ? table[key] : undefined),
      document,
    );
    if (!isTable(entry) || !("default-features" in entry && "default_features" in entry)) return [];
    if (entry["default-features"] === entry.default_features) return [];
    const message = `\`default_features\` of \`${name}\` is ignored, since it has \`default-features\` too`;
    return { path: [...path, "default_features"], message, isMistake: true };
  });
}

/** `exclude = ["draft"]` does not leave out `cogs/draft`, which could then be published. */
function idleExcludes(root: ManifestFile, members: readonly ManifestFile[]): SettingFault[] {
  const paths = members.map(({ folder }) => relativePath(root.folder, folder));
  const faults = (root.manifest.workspace?.exclude ?? []).flatMap((pattern) => {
    if (/[*?[{]/.test(pattern) || existsSync(join(root.folder, pattern))) return [];
    const meant = paths.find((path) => path.endsWith(`/${pattern}`)) ?? nearest(pattern, paths);
    const message = `\`${excerpt(pattern)}\` in \`[workspace] exclude\` names no folder; did you mean \`${meant}\`?`;
    return meant ? { path: ["workspace", "exclude"], message, isMistake: false } : [];
  });
  return located(readerOf(root), faults);
}

function sharedTwice({ workspace }: Table): KeyFault[] {
  const { package: first, cog: second } = isTable(workspace) ? workspace : ({} as Table);
  if (!isTable(first) || !isTable(second)) return [];
  return Object.keys(second)
    .filter((key) => Object.hasOwn(first, key))
    .map((key) => ({
      path: ["workspace", "cog", key],
      message: `\`${key}\` in \`[workspace.cog]\` is ignored, since \`[workspace.package]\` has it too`,
      isMistake: true,
    }));
}

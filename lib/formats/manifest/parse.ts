import { CogError } from "../../base/errors/index.ts";
import { nearest } from "../../base/text/index.ts";
import { isStrings, isTable, TomlReader } from "../../base/toml/index.ts";
import { inheritedKeys, missingKey, readCog } from "./cog.ts";
import { DEPENDENCY_SECTIONS, readDependencies, readSystemLibraries } from "./dependency.ts";
import { readFeatures } from "./features.ts";
import type { CogManifest, DeclaredDependency, Manifest, WorkspaceInfo } from "./model.ts";

/** The toolchain's default registry, which it writes into every new manifest. No server runs there. */
export const PLACEHOLDER_REGISTRY = "https://packages.verum.lang";

const LONG_SECTIONS: readonly string[] = [
  ...Object.values(DEPENDENCY_SECTIONS).flat(),
  "features",
  "workspace",
  "registry",
];
const SECTIONS: readonly string[] = [...LONG_SECTIONS, "cog", "package", "patch"];

/** `file` is how errors name the manifest. */
export function parseManifest(text: string, file: string): Manifest {
  const root = TomlReader.parse({ text, file, code: "invalid-manifest" });
  refuseMisspeltSections(root);
  if (root.has("cog") && root.has("package")) {
    throw root.error(
      "package",
      "there is both a `[cog]` and a `[package]` section",
      "keep `[cog]`",
    );
  }
  const cog = root.table("cog") ?? root.table("package");
  const workspace = root.table("workspace");
  if (cog === undefined && workspace === undefined) {
    throw root.error(undefined, "there is no `[cog]` section", "add one with `name` and `version`");
  }
  const systemLibraries = readSystemLibraries(root.table("dependencies"));
  const dependencies = (["normal", "build", "dev"] as const).flatMap((kind) =>
    readDependencies(
      DEPENDENCY_SECTIONS[kind].map((section) => root.table(section)),
      kind,
      kind === "normal" ? systemLibraries : [],
    ),
  );
  refuseUnusable(root, dependencies, cog !== undefined);
  const registry = root.table("registry")?.string("index");
  return {
    cog: cog && readCog(cog),
    unresolvedKeys: inheritedKeys(cog?.values ?? {}),
    dependencies,
    systemLibraries,
    features: readFeatures(root.table("features"), dependencies),
    workspace: workspace && readWorkspace(workspace),
    patches: readPatches(root.table("patch")),
    registry: registry?.replace(/\/$/, "") === PLACEHOLDER_REGISTRY ? undefined : registry,
    document: root.values,
  };
}

/** Narrows to the manifest of a cog, as opposed to a workspace's bare root. */
export function requireCog(manifest: Manifest, file: string): CogManifest {
  const { cog } = manifest;
  if (cog === undefined) {
    throw new CogError("not-a-cog", `${file} describes a workspace, not a cog`, {
      hint: "use the folder of one of its members",
    });
  }
  const [{ version }, missing] = [cog, missingKey(manifest)];
  if (version !== undefined && missing === undefined)
    return { ...manifest, cog: { ...cog, version } };
  throw new CogError(
    "invalid-manifest",
    `${file}: \`${missing}\` has \`workspace = true\`, but the cog is outside its workspace`,
    { hint: "`cog pack` writes out what a member inherits" },
  );
}

// Unknown sections are the compiler's and pass through, so a typo would otherwise go unnoticed.
function refuseMisspeltSections(root: TomlReader): void {
  for (const key of root.keys()) {
    if (SECTIONS.includes(key)) continue;
    const meant =
      SECTIONS.find((section) => section === key.toLowerCase()) ?? nearest(key, LONG_SECTIONS);
    if (meant)
      throw root.error(key, `unknown section \`[${key}]\``, `did you mean \`[${meant}]\`?`);
  }
}

function refuseUnusable(
  root: TomlReader,
  dependencies: readonly DeclaredDependency[],
  isCog: boolean,
): void {
  for (const { name, section, kind, optional } of dependencies) {
    const table = root.table(section) ?? root;
    if (!isCog) {
      throw table.error(
        name,
        `\`${name}\` is a dependency, but there is no \`[cog]\``,
        "list shared dependencies in `[workspace.dependencies]`",
      );
    }
    if (kind === "dev" && optional)
      throw table.error(name, `the dev-dependency \`${name}\` cannot be optional`);
  }
}

function readWorkspace(workspace: TomlReader): WorkspaceInfo {
  const defaults = workspace.values["default-members"];
  return {
    members: workspace.strings("members") ?? [],
    // Another type is no error here, since a dependency's manifest may have one.
    defaultMembers: isStrings(defaults) ? defaults : undefined,
    exclude: workspace.strings("exclude") ?? [],
    dependencies: readDependencies([workspace.table("dependencies")], "normal"),
  };
}

function readPatches(table: TomlReader | undefined): DeclaredDependency[] {
  // Cargo's form, `[patch.crates-io]`, would read as a cog with unknown keys.
  const group = Object.entries(table?.values ?? {}).find(
    ([, entry]) => isTable(entry) && Object.values(entry).some(isTable),
  );
  if (table && group)
    throw table.error(
      group[0],
      "patches are not grouped by registry",
      "list them directly under `[patch]`",
    );
  const patches = readDependencies([table], "normal");
  const wrong = patches.find(({ source }) => source.kind !== "path" && source.kind !== "git");
  if (table && wrong)
    throw table.error(wrong.name, `the patch for \`${wrong.name}\` needs a \`path\` or \`git\``);
  return patches;
}

import { CogError } from "../../base/errors/index.ts";
import { checkName } from "../names.ts";
import { checkVersion } from "../../resolver/index.ts";
import { nearest } from "../../base/text/index.ts";
import { isTable, TomlReader } from "../../base/toml/index.ts";
import { checkBreakingReason } from "./breaking.ts";
import { DEPENDENCY_SECTIONS, readDependencies, readSystemLibraries } from "./dependency.ts";
import { readFeatures } from "./features.ts";
import type { CogInfo, CogManifest, DeclaredDependency, Manifest, WorkspaceInfo } from "./model.ts";
import { parseVerificationLevel } from "./verification.ts";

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
  if (manifest.cog !== undefined) return { ...manifest, cog: manifest.cog };
  throw new CogError("not-a-cog", `${file} describes a workspace, not a cog`, {
    hint: "use the folder of one of its members",
  });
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

function readCog(cog: TomlReader): CogInfo {
  const name = cog.requiredString("name");
  const version = cog.requiredString("version");
  const verification = cog.string("verification") ?? "none";
  const reason = cog.string("allow-breaking");
  return {
    name: cog.at("name", () => checkName(name)),
    version: cog.at("version", () => checkVersion(version)),
    description: cog.string("description"),
    license: cog.string("license"),
    repository: cog.string("repository"),
    homepage: cog.string("homepage"),
    keywords: cog.strings("keywords") ?? [],
    verification: cog.at("verification", () => parseVerificationLevel(verification)),
    include: cog.strings("include") ?? [],
    exclude: cog.strings("exclude") ?? [],
    publish: cog.boolean("publish") ?? true,
    allowSecrets: cog.strings("allow-secrets") ?? [],
    allowBreaking:
      reason === undefined
        ? undefined
        : cog.at("allow-breaking", () => checkBreakingReason(reason)),
  };
}

function readWorkspace(workspace: TomlReader): WorkspaceInfo {
  return {
    members: workspace.strings("members") ?? [],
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

import {
  cogSection,
  type DeclaredDependency,
  missingKey,
  parseManifest,
} from "../formats/manifest/index.ts";
import type { LocalCog } from "../project/index.ts";
import { encodeText } from "../base/text/index.ts";
import { isStrings, type WritableValue } from "../base/toml/index.ts";

/**
 * The manifest with what it inherits written out, since the store holds a cog without its workspace;
 * `undefined` if it needs nothing from there. These bytes are part of the digest in users' locks.
 */
export async function standaloneManifest(cog: LocalCog): Promise<Buffer | undefined> {
  const written = parseManifest(cog.text, cog.path);
  const dependencies = cog.manifest.dependencies.filter(
    (_, index) => written.dependencies[index]?.source.kind === "workspace",
  );
  // Locks pin a cog that inherits only such keys as `authors` with those keys as they are written.
  const values = missingKey(written) === undefined ? [] : Object.entries(cog.inherited);
  if (dependencies.length === 0 && values.length === 0) return undefined;
  const { TomlEditor } = await import("../base/toml-edit/index.ts");
  const editor = new TomlEditor(cog);
  const replace = (path: readonly string[], value: WritableValue): void => {
    editor.remove(path);
    editor.set(path, value);
  };
  for (const dependency of dependencies)
    replace([...dependency.section.split("."), dependency.name], entryOf(dependency));
  for (const [key, value] of values) {
    if (typeof value === "string" || typeof value === "boolean" || isStrings(value))
      replace([cogSection(written.document), key], value);
  }
  return encodeText(editor.result());
}

/**
 * The cog with the root's `default-features` in place of its own, which is how cog 0.1.0 pinned it;
 * `undefined` if the two agree.
 */
export function withRootDefaultFeatures(cog: LocalCog): LocalCog | undefined {
  const own = cog.manifest.dependencies;
  if (!own.some((dependency) => dependency.overridesDefaultFeatures)) return undefined;
  const dependencies = own.map((dependency) =>
    dependency.overridesDefaultFeatures
      ? { ...dependency, defaultFeatures: !dependency.defaultFeatures }
      : dependency,
  );
  return { ...cog, manifest: { ...cog.manifest, dependencies } };
}

function entryOf(dependency: DeclaredDependency): WritableValue {
  const { requirement, source, features, optional, defaultFeatures } = dependency;
  return {
    version: requirement?.text,
    ...(source.kind === "registry" && { registry: source.registry }),
    ...(source.kind === "path" && { path: source.path.replaceAll("\\", "/") }),
    ...(source.kind === "ipfs" && { ipfs: source.cid }),
    ...(source.kind === "git" && { git: source.url }),
    ...(source.kind === "git" &&
      source.reference.kind !== "default" && { [source.reference.kind]: source.reference.name }),
    ...(features.length > 0 && { features }),
    ...(optional && { optional }),
    ...(!defaultFeatures && { "default-features": false }),
  };
}

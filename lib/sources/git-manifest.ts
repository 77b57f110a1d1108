import { type DeclaredDependency, parseManifest } from "../formats/manifest/index.ts";
import type { LocalCog } from "../project/index.ts";
import { encodeText } from "../base/text/index.ts";
import type { WritableValue } from "../base/toml/index.ts";

/**
 * The manifest with what it inherits written out, since the store holds a cog without its workspace;
 * `undefined` if it inherits nothing. These bytes are part of the digest in users' locks.
 */
export async function standaloneManifest(cog: LocalCog): Promise<Buffer | undefined> {
  const written = parseManifest(cog.text, cog.path).dependencies;
  const inherited = cog.manifest.dependencies.filter(
    (_, index) => written[index]?.source.kind === "workspace",
  );
  if (inherited.length === 0) return undefined;
  const { TomlEditor } = await import("../base/toml-edit/index.ts");
  const editor = new TomlEditor(cog);
  for (const dependency of inherited) {
    const path = [...dependency.section.split("."), dependency.name];
    editor.remove(path);
    editor.set(path, entryOf(dependency));
  }
  return encodeText(editor.result());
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

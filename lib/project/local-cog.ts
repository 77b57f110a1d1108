import { join, relative, isAbsolute } from "node:path";
import { CogError } from "../base/errors/index.ts";
import {
  type CogManifest,
  type DeclaredDependency,
  type Inheritance,
  inheritCogKeys,
  type ManifestFile,
  meetsLevel,
  type VerificationLevel,
} from "../formats/manifest/index.ts";
import { nameKey } from "../formats/names.ts";
import { readRequiredLevels } from "./required-levels.ts";

/** A cog in a folder, with what it inherits from its workspace filled in. */
export interface LocalCog extends ManifestFile, Inheritance {
  readonly manifest: CogManifest;
}

export function inherit(file: ManifestFile, root: ManifestFile): LocalCog {
  const { manifest, inherited } = inheritCogKeys(file, root);
  const [levels, sharedLevels] = [readRequiredLevels(file), readRequiredLevels(root)];
  const dependencies = manifest.dependencies.map((own) => {
    const [key, isShared] = [nameKey(own.name), own.source.kind === "workspace"];
    const dependency = isShared ? sharedDependency(own, file, root) : own;
    const listed = stricter(levels.get(key), isShared ? sharedLevels.get(key) : undefined);
    return {
      ...dependency,
      requiredVerification: stricter(dependency.requiredVerification, listed),
    };
  });
  return { ...file, inherited, manifest: { ...manifest, dependencies } };
}

function stricter(
  left: VerificationLevel | undefined,
  right: VerificationLevel | undefined,
): VerificationLevel | undefined {
  return meetsLevel(left ?? "none", right ?? "none") ? left : right;
}

/** The member adds features, and decides on `optional` and `default-features`; all else is the workspace's. */
function sharedDependency(
  own: DeclaredDependency,
  file: ManifestFile,
  root: ManifestFile,
): DeclaredDependency {
  const shared = root.manifest.workspace?.dependencies.find(
    ({ name }) => nameKey(name) === nameKey(own.name),
  );
  if (shared === undefined || shared.source.kind === "workspace") {
    const cause = root.manifest.workspace
      ? `\`[workspace.dependencies]\` in ${root.path} does not define it`
      : "the cog is not a member of a workspace";
    throw new CogError(
      "invalid-manifest",
      `${file.path}: \`${own.name}\` has \`workspace = true\``,
      {
        causes: [cause],
        hint: "define it in the workspace's root manifest, or give it a `version` here",
      },
    );
  }
  const { source, publishedIn, requirement } = shared;
  const { defaultFeatures } = own.overridesDefaultFeatures ? own : shared;
  const isRelative = source.kind === "path" && !isAbsolute(source.path);
  return {
    ...own,
    requiredVerification: stricter(own.requiredVerification, shared.requiredVerification),
    publishedIn,
    requirement,
    defaultFeatures,
    overridesDefaultFeatures: defaultFeatures !== shared.defaultFeatures,
    source: isRelative
      ? { ...source, path: relative(file.folder, join(root.folder, source.path)) }
      : source,
    features: [...new Set([...shared.features, ...own.features])],
  };
}

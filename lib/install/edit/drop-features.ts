import { CogError } from "../../base/errors/index.ts";
import type { DeclaredDependency } from "../../formats/manifest/index.ts";
import type { TomlEditor } from "../../base/toml-edit/index.ts";
import { forwardedFeature } from "../graph/index.ts";

/** Stops asking a dependency for `features`: in its entry, and in the items of `ownFeatures`. */
export function dropFeatures(
  editor: TomlEditor,
  ownFeatures: Iterable<string>,
  { section, name }: DeclaredDependency,
  features: readonly string[],
): void {
  if (features.length === 0) return;
  editor.removeItems([...section.split("."), name, "features"], (item) => features.includes(item));
  for (const feature of ownFeatures)
    editor.removeItems(["features", feature], (item) =>
      features.includes(forwardedFeature(item, name) ?? ""),
    );
}

/** Throws if an edited entry still has one of the features to drop, which then is the workspace's. */
export function refuseSharedFeatures(
  edited: DeclaredDependency | undefined,
  dropped: readonly string[],
): void {
  const kept = edited?.features.find((feature) => dropped.includes(feature));
  if (edited === undefined || kept === undefined) return;
  throw new CogError(
    "invalid-manifest",
    `\`${edited.name}\` takes the feature \`${kept}\` from the workspace`,
    { hint: "add `--shared` to drop it for every member" },
  );
}

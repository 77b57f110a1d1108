import { CogError } from "../../base/errors/index.ts";
import { NO_UPDATES } from "../graph/index.ts";
import {
  type DeclaredDependency,
  type DependencyKind,
  type Manifest,
} from "../../formats/manifest/index.ts";
import { currentCog, type Project, withManifest } from "../../project/index.ts";
import { excerpt, nearest } from "../../base/text/index.ts";
import { TomlEditor } from "../../base/toml-edit/index.ts";
import { dropDanglingItems, dropDanglingLevels, findDeclared } from "./entry.ts";
import { type Plan, whose } from "./plan.ts";

/** Removes each name from the section of `kind` or, without one, from wherever it is listed. */
export function planRemove(
  project: Project,
  names: readonly string[],
  kind: DependencyKind | undefined,
): Plan {
  const cog = currentCog(project);
  const { manifest } = cog;
  const leaving = new Set(names.flatMap((name) => declared(manifest, name, kind)));
  const editor = new TomlEditor(cog);
  for (const { section, name } of leaving) editor.remove([section, name]);
  const staying = manifest.dependencies.filter((dependency) => !leaving.has(dependency));
  dropDanglingItems(editor, manifest, staying);
  dropDanglingLevels(editor, manifest, staying);
  const content = editor.result();
  return {
    project: withManifest(project, cog, content),
    edits: [{ path: cog.path, content }],
    updates: NO_UPDATES,
    steps: [...leaving].map(({ name, section }) => [
      "Removed",
      `${name} from ${section}${whose(project)}`,
    ]),
  };
}

function declared(
  manifest: Manifest,
  name: string,
  kind: DependencyKind | undefined,
): DeclaredDependency[] {
  const found = findDeclared(manifest, name, kind);
  if (found.length > 0) return found;
  const [elsewhere] = findDeclared(manifest, name);
  const meant = nearest(
    name,
    manifest.dependencies.map((dependency) => dependency.name),
  );
  throw new CogError(
    "not-a-dependency",
    `\`${excerpt(name)}\` is not a ${kind ? `${kind}-` : ""}dependency of this cog`,
    {
      hint: elsewhere
        ? `it is listed in \`[${elsewhere.section}]\``
        : meant && `did you mean \`${meant}\`?`,
    },
  );
}

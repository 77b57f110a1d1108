import { CogError } from "../../base/errors/index.ts";
import { TomlEditor } from "../../base/toml-edit/index.ts";
import { nameKey } from "../../formats/names.ts";
import { type Project, withManifest } from "../../project/index.ts";
import { isInherited, NO_UPDATES } from "../graph/index.ts";
import { type Addition, fieldsOf } from "./add.ts";
import { dropFeatures } from "./drop-features.ts";
import { findDeclared, setFields } from "./entry.ts";
import type { Plan } from "./plan.ts";

/** Changes entries of `[workspace.dependencies]`. What an entry gives up, its heirs give up too. */
export function planShared(project: Project, additions: readonly Addition[]): Plan {
  const edited = additions.reduce(
    (before, addition) => withHeirsEdited(withEntryEdited(before, addition), addition),
    project,
  );
  const saved = new Map([project.root, ...project.members].map(({ path, text }) => [path, text]));
  const files = new Map([edited.root, ...edited.members].map((file) => [file.path, file]));
  return {
    project: edited,
    edits: [...files].flatMap(([path, content]) =>
      content.text === saved.get(path) ? [] : { path, content },
    ),
    updates: NO_UPDATES,
    steps: additions.map(({ name, requirement }) => [
      "Changed",
      `${[name, requirement].join(" ").trim()} in workspace.dependencies`,
    ]),
  };
}

function withEntryEdited(project: Project, addition: Addition): Project {
  const { root } = project;
  const entry = root.manifest.workspace?.dependencies.find(
    ({ name }) => nameKey(name) === nameKey(addition.name),
  );
  if (entry === undefined)
    throw new CogError(
      "not-a-dependency",
      `\`${addition.name}\` is not in \`[workspace.dependencies]\` of ${root.path}`,
      { hint: "without `--shared`, it is added to one cog" },
    );
  const editor = new TomlEditor(root);
  setFields(editor, root.manifest, [...entry.section.split("."), entry.name], fieldsOf(addition));
  dropFeatures(editor, [], entry, addition.droppedFeatures);
  return withManifest(project, root, editor.result());
}

function withHeirsEdited(project: Project, addition: Addition): Project {
  return project.members.reduce((before, cog) => {
    const heirs = findDeclared(cog.manifest, addition.name).filter((each) =>
      isInherited(cog, each),
    );
    if (heirs.length === 0) return before;
    const editor = new TomlEditor(cog);
    for (const heir of heirs) {
      dropFeatures(editor, cog.manifest.features.keys(), heir, addition.droppedFeatures);
      if (addition.defaultFeatures === false)
        for (const key of ["default-features", "default_features"])
          editor.remove([heir.section, heir.name, key]);
    }
    return withManifest(before, cog, editor.result());
  }, project);
}

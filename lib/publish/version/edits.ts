// Writing new versions, and the requirements that follow them, into the manifests.

import { relativePath } from "../../base/files/index.ts";
import { TomlEditor } from "../../base/toml-edit/index.ts";
import { isTable } from "../../base/toml/index.ts";
import { type ManifestFile, parseManifest } from "../../formats/manifest/index.ts";
import { type Plan, setFields, writtenAt } from "../../install/edit/index.ts";
import { type LocalCog, type Project, withManifest } from "../../project/index.ts";
import { following, newVersionOf, type NewVersions } from "./dependents.ts";

const SHARED_VERSION = ["workspace", "package", "version"];

function ownVersionPath({ manifest }: LocalCog): string[] {
  return [Object.hasOwn(manifest.document, "cog") ? "cog" : "package", "version"];
}

/** The members that have `version.workspace = true`. */
export function membersSharingVersion({ members }: Project): LocalCog[] {
  return members.filter((member) => isTable(writtenAt(member.manifest, ownVersionPath(member))));
}

export function editManifests(project: Project, versions: NewVersions): Omit<Plan, "updates"> {
  const { root, members } = project;
  const files = [root, ...members.filter(({ path }) => path !== root.path)];
  const editors = new Map<string, TomlEditor>();
  const editorOf = (file: ManifestFile): TomlEditor => {
    const editor = editors.get(file.path) ?? new TomlEditor(file);
    editors.set(file.path, editor);
    return editor;
  };
  const sharing = new Set(membersSharingVersion(project));
  for (const [member, version] of versions) {
    if (sharing.has(member)) editorOf(root).set(SHARED_VERSION, version);
    else editorOf(member).set(ownVersionPath(member), version);
  }
  const steps: [string, string][] = [];
  for (const file of files) {
    // Parsed anew, since a member's own manifest has what it inherits filled in.
    const { dependencies, workspace, patches } = parseManifest(file.text, file.path);
    for (const dependency of [...dependencies, ...(workspace?.dependencies ?? []), ...patches]) {
      const { name, section, requirement } = dependency;
      const moved = newVersionOf(project, versions, file, dependency);
      const version = requirement && moved && following(requirement, moved);
      if (!version || version === requirement.text) continue;
      setFields(editorOf(file), file.manifest, [...section.split("."), name], { version });
      const place = relativePath(root.folder, file.path);
      steps.push(["Requiring", `${name} "${requirement.text}" -> "${version}" in ${place}`]);
    }
  }
  const edited = files.flatMap((file) => {
    const content = editors.get(file.path)?.result();
    return content ? { file, content } : [];
  });
  return {
    project: edited.reduce(
      (sofar, { file, content }) => withManifest(sofar, file, content),
      project,
    ),
    edits: edited.map(({ file, content }) => ({ path: file.path, content })),
    steps,
  };
}

// Making a new cog a member of the workspace around it.

import { dirname } from "node:path";
import picomatch from "picomatch";
import { CogError } from "../base/errors/index.ts";
import { pathInProject, relativePath, writeAtomic } from "../base/files/index.ts";
import { encodeText } from "../base/text/index.ts";
import type { TomlEditor } from "../base/toml-edit/index.ts";
import { type ManifestFile, readManifest } from "../formats/manifest/index.ts";
import { nameKey } from "../formats/names.ts";
import { excludedBy, memberFolders } from "./members.ts";
import { manifestsFrom } from "./project.ts";

/** `covered` means that `members` led to the cog already. */
export type Membership = "added" | "covered" | "excluded";

/** The nearest workspace above the real path `folder`. */
export function workspaceAbove(folder: string): ManifestFile | undefined {
  for (const file of manifestsFrom(dirname(folder))) if (file.manifest.workspace) return file;
  return undefined;
}

/** The cog `name` must be in the real path `folder` already, and `editor` must hold `root`. */
export function joinWorkspace(
  root: ManifestFile,
  editor: TomlEditor,
  folder: string,
  name: string,
): Membership {
  const members = root.manifest.workspace?.members ?? [];
  const present = members.flatMap((pattern) => foldersOf(root, pattern));
  const isCovered = present.includes(folder);
  if (!isCovered && excludedBy(root)(folder)) return "excluded";
  refuseTakenName(name, [root.folder, ...present.filter((other) => other !== folder)]);
  if (isCovered) return "covered";
  const entry = relativePath(root.folder, folder);
  if (picomatch.scan(entry).isGlob || entry.includes("\\")) {
    throw new CogError("invalid-workspace", `\`members\` would read \`${entry}\` as a pattern`, {
      hint: "choose a folder with a plainer name",
    });
  }
  editor.addItem(["workspace", "members"], entry);
  writeAtomic(pathInProject(root.folder, root.path), encodeText(editor.result()));
  return "added";
}

/** A member that is listed but missing is no error here: it may be the next one that the user starts. */
function foldersOf(root: ManifestFile, pattern: string): string[] {
  const workspace = root.manifest.workspace && {
    ...root.manifest.workspace,
    members: [pattern],
  };
  try {
    return memberFolders({ ...root, manifest: { ...root.manifest, workspace } });
  } catch (error) {
    if (error instanceof CogError && error.code === "invalid-workspace") return [];
    throw error;
  }
}

function refuseTakenName(name: string, folders: readonly string[]): void {
  for (const { path, manifest } of folders.flatMap((folder) => readManifest(folder) ?? [])) {
    if (manifest.cog === undefined || nameKey(manifest.cog.name) !== nameKey(name)) continue;
    throw new CogError(
      "invalid-name",
      `the workspace has a member named \`${manifest.cog.name}\` already`,
      {
        causes: [path],
        hint: "choose another with `--name`",
      },
    );
  }
}

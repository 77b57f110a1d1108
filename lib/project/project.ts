import { realpathSync } from "node:fs";
import { dirname } from "node:path";
import { CogError, systemCode } from "../base/errors/index.ts";
import {
  type ManifestFile,
  missingKey,
  parseManifest,
  readManifest,
} from "../formats/manifest/index.ts";
import { nameKey } from "../formats/names.ts";
import type { StyledText } from "../base/text/index.ts";
import { refuseImpossibleDates } from "../base/toml/index.ts";
import { inherit, type LocalCog } from "./local-cog.ts";
import { memberFolders } from "./members.ts";

export interface Project {
  /** The manifest beside the lock and `target/`. */
  readonly root: ManifestFile;
  readonly members: readonly LocalCog[];
  /** The member that the command was started in; none at a workspace's bare root. */
  readonly current: LocalCog | undefined;
}

/** The root manifest of the project that `start` is in, if it is in one. */
export function findRoot(start: string): ManifestFile | undefined {
  const [nearest] = manifestsFrom(realpathSync(start));
  return nearest && workspaceRoot(nearest);
}

export function findProject(start: string): Project {
  const [nearest] = manifestsFrom(realpathSync(start));
  if (nearest === undefined) {
    throw new CogError("no-project", `there is no verum.toml in ${start} or any folder above it`, {
      hint: "run `cog init` to start a project here",
    });
  }
  const root = workspaceRoot(nearest);
  const files = memberFolders(root)
    .filter((folder) => folder !== root.folder)
    .flatMap((folder) => readManifest(folder) ?? []);
  for (const { text, path } of [root, ...files])
    refuseImpossibleDates({ text, file: path, code: "invalid-manifest" });
  refuseNesting(root, files);
  const members = [...(root.manifest.cog ? [root] : []), ...files].map((file) =>
    inherit(file, root),
  );
  refuseDuplicateNames(members);
  return { root, members, current: members.find(({ folder }) => folder === nearest.folder) };
}

/** The cog in `folder`, which may belong to another workspace than the project's. */
export function readLocalCog(folder: string): LocalCog | undefined {
  const file = readManifest(folder);
  if (file === undefined) return undefined;
  const inherits =
    missingKey(file.manifest) !== undefined ||
    file.manifest.dependencies.some(({ source }) => source.kind === "workspace");
  return inherit(file, inherits ? workspaceRoot(file) : file);
}

export function currentCog({ root, current }: Project): LocalCog {
  if (current !== undefined) return current;
  throw new CogError("not-a-cog", `${root.path} describes a workspace, not a cog`, {
    hint: "name a member with `--package`, or run the command in its folder",
  });
}

/** The project as it will be once the manifest `file` holds `content`. */
export function withManifest(project: Project, file: ManifestFile, content: StyledText): Project {
  const edited = { ...file, ...content, manifest: parseManifest(content.text, file.path) };
  const isRoot = file.path === project.root.path;
  const root = isRoot ? edited : project.root;
  const members = project.members.map((member) => {
    if (member.path === file.path) return inherit(edited, root);
    return isRoot
      ? inherit({ ...member, manifest: parseManifest(member.text, member.path) }, root)
      : member;
  });
  return { root, members, current: members.find(({ path }) => path === project.current?.path) };
}

/** The nearest workspace that has `file` as its root or a member; otherwise `file` itself. */
function workspaceRoot(file: ManifestFile): ManifestFile {
  if (file.manifest.workspace) return file;
  for (const above of manifestsFrom(dirname(file.folder))) {
    if (above.manifest.workspace && memberFolders(above).includes(file.folder)) return above;
  }
  return file;
}

export function* manifestsFrom(start: string): Generator<ManifestFile> {
  for (let folder = start; ; folder = dirname(folder)) {
    try {
      const file = readManifest(folder);
      if (file) yield file;
    } catch (error) {
      // A folder such as /home may be entered but not listed.
      if (systemCode(error) !== "EACCES" || folder === start) throw error;
    }
    if (folder === dirname(folder)) return;
  }
}

/** A member that is a workspace too would have two locks: the root's and its own. */
function refuseNesting(root: ManifestFile, members: readonly ManifestFile[]): void {
  const nested = members.filter(({ manifest }) => manifest.workspace);
  if (nested.length === 0) return;
  throw new CogError("invalid-workspace", "a workspace's member cannot be a workspace itself", {
    causes: nested.map(({ path }) => `${path} has a \`[workspace]\``),
    hint: `remove that section, or leave the folder out of the workspace in ${root.path}`,
  });
}

function refuseDuplicateNames(members: readonly LocalCog[]): void {
  const seen = new Map<string, LocalCog>();
  for (const member of members) {
    const { name } = member.manifest.cog;
    const duplicate = seen.get(nameKey(name));
    if (duplicate) {
      throw new CogError("invalid-workspace", `two workspace members are named \`${name}\``, {
        causes: [duplicate.path, member.path],
        hint: "rename one, or list it in `[workspace] exclude`",
      });
    }
    seen.set(nameKey(name), member);
  }
}

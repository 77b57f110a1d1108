// What `cog clean` removes. No link is followed, so nothing outside the project is touched.

import { lstatSync, readlinkSync, rmdirSync, type Stats } from "node:fs";
import { basename, join, relative } from "node:path";
import { CogError } from "../../base/errors/index.ts";
import {
  ifAllowed,
  ifExists,
  isInside,
  refuseBrokenLink,
  removeAtomic,
} from "../../base/files/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { isManifestName } from "../../formats/manifest/index.ts";
import { vendorDir, vendorFolder } from "../../install/index.ts";
import { LocalPaths, type Project } from "../../project/index.ts";
import { BUILD_LINKS, SOURCE_LINKS } from "../../build/index.ts";
import { pathsIn } from "./parts.ts";

/** What all members use in the root's `target`. */
const SHARED = [SOURCE_LINKS, BUILD_LINKS, "target/.cog-installed"];

/** The paths to remove for the members in `names`, spelled as their manifests do. No names means everything. */
export function generatedPaths(
  project: Project,
  names: readonly string[],
  reporter: Reporter,
): string[] {
  const root = project.root.folder;
  const chosen = project.members.filter(({ manifest }) => names.includes(manifest.cog.name));
  const cogs = names.length > 0 ? chosen : [project.root, ...project.members];
  const targets = [...new Set(cogs.map(({ folder }) => join(folder, "target")))].filter((target) =>
    isOwnTarget(project, target, reporter),
  );
  if (names.length === 0) return targets;

  const shared = new Set(SHARED.map((path) => join(root, path)));
  const own = targets.flatMap((target) =>
    target === join(root, "target") ? pathsIn(target).filter((path) => !shared.has(path)) : target,
  );
  const canReachBuilds = ["target", BUILD_LINKS].every((path) => isFolder(join(root, path)));
  const builds = chosen.map(({ manifest }) => join(root, BUILD_LINKS, manifest.cog.name));
  return [...own, ...(canReachBuilds ? builds.filter((path) => statsOf(path)) : [])];
}

/** A `target` may be a mount point, as a container's volume is, which can be emptied but not removed. */
export function removeGenerated(path: string): void {
  if (basename(path) !== "target" || !isFolder(path)) return removeAtomic(path);
  // The record of the install goes last, since without it cog would not know its own copies.
  const isRecord = (below: string): number => Number(below.endsWith(".cog-installed"));
  for (const below of pathsIn(path).sort((left, right) => isRecord(left) - isRecord(right)))
    removeAtomic(below);
  ifAllowed(() => rmdirSync(path));
}

function isOwnTarget(project: Project, target: string, reporter: Reporter): boolean {
  const { root } = project;
  const stats = statsOf(target);
  if (stats === undefined) return false;
  refuseBrokenLink(target);
  if (stats.isDirectory() && isInside(root.folder, target)) {
    const kept =
      inputFolders(project).find((folder) => isInside(target, folder) && isFolder(folder)) ??
      pathsIn(target).find((path) => isManifestName(basename(path)) || basename(path) === ".git");
    if (kept === undefined) return true;
    throw new CogError("unsafe-path", `${target} holds sources, so nothing was removed`, {
      causes: [`it has ${relative(target, kept)}`],
      hint: "move them out of `target`, which is for generated files",
    });
  }
  const problem = stats.isSymbolicLink()
    ? `is a link to ${readlinkSync(target)}`
    : stats.isDirectory()
      ? "is outside the project's folder"
      : "is not a folder";
  reporter.warn(`${target} ${problem}, so it is left as it is`);
  return false;
}

/** Members, path dependencies and vendored cogs. */
function inputFolders(project: Project): string[] {
  return [...new LocalPaths(project, []).folders, vendorFolder(vendorDir(project.root))];
}

function isFolder(path: string): boolean {
  return statsOf(path)?.isDirectory() ?? false;
}

function statsOf(path: string): Stats | undefined {
  return ifExists(() => lstatSync(path));
}

// A checkout is someone else's input, and any path in it may be a link. Every write or removal in a
// project gets its path from here, with the links resolved and checked.

import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { CogError } from "../errors/index.ts";
import { refuseBrokenLink } from "./broken-link.ts";
import { ifExists } from "./read.ts";

/** Whether `path` is below `folder`, by their names alone. */
export function isInside(folder: string, path: string): boolean {
  return path !== folder && path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** The real location of `path`, which need not exist. Throws unless it is in the project at `root`. */
export function pathInProject(root: string, path: string): string {
  return confine(path, [realLocation(root)]);
}

/**
 * As `pathInProject`, for generated files. The `target` folder that `path` is in may be a link to
 * another disk, and `path` may then be anywhere in that folder too.
 */
export function pathInTarget(root: string, path: string): string {
  const project = realLocation(root);
  const steps = relative(root, path).split(sep);
  const depth = steps.indexOf("target") + 1;
  if (depth === 0) return confine(path, [project]);
  const target = join(root, ...steps.slice(0, depth));
  // Only `target` itself may leave the project, and no folder above it.
  if (depth > 1) confine(dirname(target), [project]);
  const real = realLocation(target);
  const owner = isInside(project, real) ? undefined : ownerOf(real, project);
  if (owner) throw unsafeLink(target, `leads to ${real}, which ${owner}`);
  return path === target && !isInside(project, real) ? real : confine(path, [project, real]);
}

/** The real location of a path that the user named. Only links in the project at `root` are distrusted. */
export function namedPath(root: string, named: string): string {
  const [project, path] = [realLocation(root), resolve(named)];
  const steps = path.split(sep);
  for (let depth = 2; depth < steps.length; depth++) {
    const folder = ifExists(() => realpathSync.native(steps.slice(0, depth).join(sep)));
    if (folder === project || (folder && isInside(project, folder)))
      return pathInTarget(project, join(folder, ...steps.slice(depth)));
  }
  return ifExists(() => realpathSync.native(path)) ?? path;
}

function confine(path: string, folders: readonly string[]): string {
  const real = realLocation(path);
  const folder = folders.find((allowed) => isInside(allowed, real));
  if (folder === undefined) throw unsafeLink(path, `leads to ${real}, outside the project`);
  if (hasStep(relative(folder, real), ".git"))
    throw unsafeLink(path, `leads to ${real}, which is git's`);
  return real;
}

/** Why a folder that is not below `project` cannot be its `target`, if it cannot. */
function ownerOf(folder: string, project: string): string | undefined {
  if (folder === project || isInside(folder, project)) return "holds the project";
  if (hasStep(folder, ".git")) return "is git's";
  if (hasStep(folder, "cog-v1")) return "is in cog's store or cache";
  const isBesideManifest = ["verum.toml", "Verum.toml"].some((name) =>
    existsSync(join(folder, "..", name)),
  );
  return basename(folder) === "target" && isBesideManifest ? "is another project's" : undefined;
}

function hasStep(path: string, name: string): boolean {
  return path.toLowerCase().split(sep).includes(name);
}

/** A dangling link is refused: what it leads to could be created after the check. */
function realLocation(path: string): string {
  const real = ifExists(() => realpathSync.native(path));
  if (real !== undefined || dirname(path) === path) return real ?? path;
  refuseBrokenLink(path);
  return join(realLocation(dirname(path)), basename(path));
}

function unsafeLink(path: string, problem: string): CogError {
  return new CogError("unsafe-path", `${path} ${problem}`, {
    hint: "cog does not write there; remove the link, or point it into the project",
  });
}

// Opens the context and the project that a command works on.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { Context } from "../lib/sources/context.ts";
import { CogError } from "../lib/base/errors/index.ts";
import { pathInTarget, removeLeftovers } from "../lib/base/files/index.ts";
import { type LockFile, readLock, withSavedPins } from "../lib/formats/lockfile/index.ts";
import type { ManifestFile } from "../lib/formats/manifest/index.ts";
import { findRoot, type Project, withCurrent } from "../lib/project/index.ts";
import { exclusively } from "../lib/base/tasks/index.ts";
import { refuseInsideStore } from "../lib/store/index.ts";
import { folderFlags, optionalStartFolder, startFolder } from "./folders.ts";
import type { MemberOption, NetworkOptions } from "./options.ts";
import { reporter } from "./output/reporter.ts";
import { openUserHome, openUserProject, warnOfRoot } from "./settings.ts";

const WRITTEN_FOLDERS = [".", "target", "target/cogs", "target/package"];

export interface OpenProject {
  readonly context: Context;
  readonly project: Project;
  readonly lock: LockFile;
}

export function surroundingRoot(): ManifestFile | undefined {
  const start = optionalStartFolder();
  return start === undefined ? undefined : findRoot(start);
}

/** For a command that also works outside a project. */
export function openContext(
  options: NetworkOptions,
  root: ManifestFile | undefined = surroundingRoot(),
): Context {
  const registry = { flag: options.registry, manifest: root?.manifest.registry };
  const offline = Boolean(options.offline || options.frozen);
  const context = new Context({ home: openUserHome(), reporter, registry, offline, folderFlags });
  if (root) warnOfRoot(root);
  if (root) context.pinLogKeys(() => logKeysOf(root, context));
  return context;
}

/** A lock that cannot be read does not stop a command that has no other use for it. */
function logKeysOf(root: ManifestFile, { registries }: Context): LockFile["logKeys"] {
  try {
    return readLock(root, registries.current).logKeys;
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    reporter.warn(`the lock's keys of logs are not used: ${error.message}`);
    return new Map();
  }
}

/** Runs `work` on the project around the working folder, while no other command is changing it. */
export function inProject<T>(
  options: NetworkOptions,
  work: (open: OpenProject) => Promise<T>,
): Promise<T> {
  return alone(findRoot(startFolder())?.folder ?? startFolder(), () => {
    // Read under the lock, since another command may have changed the manifest or the lockfile.
    const project = openUserProject();
    const { context, lock } = openLock(options, project.root);
    removeProjectLeftovers(project);
    return work({ context, project, lock });
  });
}

/** As `inProject`, for a command about one cog, which `--package` may name. */
export function inMember<T>(
  options: NetworkOptions & MemberOption,
  work: (open: OpenProject) => Promise<T>,
): Promise<T> {
  return inProject(options, (open) =>
    work({ ...open, project: withCurrent(open.project, options.package) }),
  );
}

export function alone<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const onWait = (): void => reporter.status("Waiting", "for another cog command in this project");
  return exclusively(folder, onWait, work);
}

export function openLock(
  options: NetworkOptions,
  root: ManifestFile,
): Omit<OpenProject, "project"> {
  const context = openContext(options, root);
  refuseInsideStore(context.store.folder, root.folder);
  const lock = withSavedPins(readLock(root, context.registries.current), context.home.folder);
  context.pinLogKeys(() => lock.logKeys);
  return { context, lock };
}

/** A folder that cog would not write to is skipped here, and refused by the command that needs it. */
function removeProjectLeftovers({ root, members }: Project): void {
  removeLeftovers(root.folder);
  for (const folder of new Set([root, ...members].map((cog) => cog.folder))) {
    for (const below of WRITTEN_FOLDERS) {
      const path = join(folder, below);
      try {
        if (existsSync(path)) removeLeftovers(pathInTarget(root.folder, path));
      } catch (error) {
        if (!(error instanceof CogError)) throw error;
      }
    }
  }
}

// Opens the user's settings and manifests, and warns of each key in them that is not obeyed.

import type { ManifestFile } from "../lib/formats/manifest/index.ts";
import { type Home, openHome } from "../lib/project/home/index.ts";
import { findProject, type Project } from "../lib/project/index.ts";
import { configFaults, projectFaults, type SettingFault } from "../lib/project/settings/index.ts";
import { startFolder } from "./folders.ts";
import { reporter } from "./output/reporter.ts";

/** A command may open the same file twice. */
const shown = new Set<string>();

export function openUserHome(): Home {
  const home = openHome(process.env);
  warnOf(configFaults(home));
  return home;
}

/** The project around the working folder. */
export function openUserProject(): Project {
  const project = findProject(startFolder());
  warnOf(projectFaults(project.root, project.members));
  return project;
}

/** For a command that reads only the root manifest. */
export function warnOfRoot(root: ManifestFile): void {
  warnOf(projectFaults(root, []));
}

function warnOf(faults: readonly SettingFault[]): void {
  for (const { message } of faults) {
    if (!shown.has(message)) reporter.warn(message);
    shown.add(message);
  }
}

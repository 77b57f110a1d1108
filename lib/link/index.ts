// `target/cogs`: one link for each dependency.

import * as fs from "node:fs";
import { join, relative } from "node:path";
import { CogError } from "../errors/index.ts";
import { ifExists, temporaryName } from "../files/index.ts";

export interface Link {
  readonly name: string;
  readonly folder: string;
  /** For a folder that moves with the project. */
  readonly isRelative: boolean;
}

export function cogsFolder(root: string): string {
  return join(root, "target", "cogs");
}

/** Each link's target, by its name. */
export function readLinks(root: string): Map<string, string> {
  const folder = cogsFolder(root);
  const links = new Map<string, string>();
  for (const entry of ifExists(() => fs.readdirSync(folder, { withFileTypes: true })) ?? []) {
    if (entry.isSymbolicLink()) links.set(entry.name, fs.readlinkSync(join(folder, entry.name)));
  }
  return links;
}

/** Makes the links in `target/cogs` exactly `wanted`, and answers how many it changed. Other files stay. */
export function writeLinks(
  root: string,
  wanted: readonly Link[],
  existing: ReadonlyMap<string, string>,
): number {
  fs.mkdirSync(cogsFolder(root), { recursive: true });
  // `target` may itself be a link, and a relative link starts from where it really is.
  const folder = fs.realpathSync(cogsFolder(root));
  const targets = new Map(
    wanted.map((link) => [
      link.name,
      link.isRelative ? relative(folder, link.folder) : link.folder,
    ]),
  );
  const changed = [...targets].filter(([name, target]) => existing.get(name) !== target);
  const unwanted = [...existing.keys()].filter((name) => !targets.has(name));
  refuseObstacles(folder, targets, existing);
  for (const name of unwanted) fs.unlinkSync(join(folder, name));
  for (const [name, target] of changed) {
    const path = join(folder, name);
    const first = existing.has(name) ? temporaryName(path) : path;
    fs.symlinkSync(target, first, "junction");
    if (first !== path) fs.renameSync(first, path);
  }
  return changed.length + unwanted.length;
}

function refuseObstacles(
  folder: string,
  targets: ReadonlyMap<string, string>,
  links: ReadonlyMap<string, string>,
): void {
  const obstacle = fs.readdirSync(folder).find((name) => targets.has(name) && !links.has(name));
  if (obstacle === undefined) return;
  throw new CogError(
    "link-blocked",
    `${join(folder, obstacle)} is in the way, and cog did not put it there`,
    {
      hint: "move it away and run the command again",
    },
  );
}

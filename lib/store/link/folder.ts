// What `target/cogs` holds, and which of it cog made.

import * as fs from "node:fs";
import { isAbsolute, join } from "node:path";
import { ifAllowed, ifExists, isInside, pathInTarget } from "../../base/files/index.ts";
import { isManifestName } from "../../formats/manifest/index.ts";
import { type Installed, isWrittenByCog, readInstalled } from "./record.ts";

const STORE_TREE = /[\\/]cog-v1[\\/]cogs[\\/][0-9a-f]{64}[\\/]tree[\\/]?$/;

export interface Entry {
  /** Where it leads, if it is a link. */
  readonly target: string | undefined;
  /** Whether an install may replace it with the cog of that name. */
  readonly isReplaceable: boolean;
  /** Whether an install may remove it. */
  readonly isRemovable: boolean;
}

export interface CogsFolder {
  /** The real path, from which relative links start. */
  readonly folder: string;
  readonly installed: Installed | undefined;
  readonly entries: ReadonlyMap<string, Entry>;
}

export function cogsFolder(root: string): string {
  return join(root, "target", "cogs");
}

/** A record that came with a checkout can name anything, so what it names must also look like cog's work. */
export function readCogsFolder(root: string): CogsFolder {
  const folder = pathInTarget(root, cogsFolder(root));
  const installed = readInstalled(folder);
  const isTrusted = installed !== undefined && isWrittenByCog(folder);
  // The project's own folders of cogs look just like copies.
  const isAmongSources = folder !== cogsFolder(root) && isInside(root, folder);
  const recorded = new Set(installed?.names);
  const describe = (found: fs.Dirent): Entry => {
    const path = `${folder}/${found.name}`;
    const target = found.isSymbolicLink() ? fs.readlinkSync(path) : undefined;
    const isRecorded = recorded.has(found.name);
    if (target !== undefined && STORE_TREE.test(target))
      return { target, isReplaceable: true, isRemovable: isRecorded };
    const isOurKind =
      target === undefined
        ? found.isDirectory() && installed?.placing === "copy"
        : !isAbsolute(target) || process.platform === "win32";
    const isRemovable =
      isRecorded && isOurKind && (isTrusted || (!isAmongSources && isCogOrGone(path)));
    const isRedirected = isRecorded && isTrusted && target !== undefined;
    return { target, isReplaceable: isRemovable || isRedirected, isRemovable };
  };
  const listed = ifExists(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
  const entries = new Map(listed.map((found) => [found.name, describe(found)]));
  return { folder, installed, entries };
}

function isCogOrGone(path: string): boolean {
  return ifAllowed(() => fs.readdirSync(path))?.some(isManifestName) ?? !fs.existsSync(path);
}

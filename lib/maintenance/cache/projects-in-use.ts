// The registered projects that still exist, and the store entries that they use.

import { lstatSync, readlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { BUILD_LINKS } from "../../build/index.ts";
import { CogError, messageOf, systemCode } from "../../base/errors/index.ts";
import { ifExists, readText } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { cogsFolder } from "../../store/link/index.ts";
import { isManifestName } from "../../formats/manifest/index.ts";
import { readProjectRecord } from "../../store/index.ts";
import { pathsIn } from "./parts.ts";

interface ProjectsInUse {
  readonly roots: readonly string[];
  /** In hex: addresses of cogs and keys of builds. */
  readonly used: ReadonlySet<string>;
  readonly damagedRecords: readonly string[];
}

export function findProjectsInUse(store: string): ProjectsInUse {
  const roots: string[] = [];
  const damagedRecords: string[] = [];
  const used = new Set<string>();
  for (const record of pathsIn(join(store, "projects"))) {
    const root = readProjectRecord(record);
    const hashes = root === undefined ? undefined : hashesUsedBy(root);
    // An absent project keeps its record: if it comes back, an up-to-date install would not record it again.
    if (root === undefined) damagedRecords.push(record);
    else if (hashes) roots.push(root);
    for (const hash of hashes ?? []) used.add(hash);
  }
  return { roots, used, damagedRecords };
}

/** The lock is searched, not parsed, so that one in mid-merge or of a newer format keeps its cogs too. */
function hashesUsedBy(root: string): string[] | undefined {
  try {
    const files = pathsIn(root);
    const locks = files.filter((path) => basename(path).toLowerCase() === "verum.lock");
    if (locks.length === 0 && !files.some((path) => isManifestName(basename(path))))
      return undefined;
    const links = [cogsFolder(root), join(root, BUILD_LINKS)].flatMap(pathsIn);
    const texts = [
      ...locks.map((path) => readText(path, LIMITS.lockBytes)?.text),
      ...links.map((path) =>
        ifExists(() => lstatSync(path).isSymbolicLink() && readlinkSync(path)),
      ),
    ];
    return texts.join("\n").match(/\b[0-9a-f]{64}\b/g) ?? [];
  } catch (error) {
    if (!(error instanceof CogError) && !systemCode(error)) throw error;
    throw new CogError("unreadable-project", `cannot tell what the project ${root} uses`, {
      causes: [messageOf(error)],
      hint: "nothing was removed; make the project readable, or empty the store with `cog cache clean`",
    });
  }
}

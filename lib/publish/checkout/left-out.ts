// Committed files that stay out of an archive although `[cog] exclude` does not name them.

import { realpathSync } from "node:fs";
import { basename, dirname } from "node:path";
import { isInside, relativePath } from "../../base/files/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { firstOf } from "../../base/text/index.ts";
import { findManifest, isManifestName } from "../../formats/manifest/index.ts";
import { type LocalCog } from "../../project/index.ts";
import { type SelectedFile, wouldShip } from "../../project/packlist/index.ts";
import type { Checkouts } from "./checkouts.ts";
import { shippedPaths } from "./shipped.ts";
import { statOf, type WorkingTree } from "./tracked.ts";

/** The paths of those that a `.gitignore` names. Git keeps them, so their author may expect them to ship. */
export async function ignoredButCommitted(
  checkouts: Checkouts,
  { folder: named, manifest }: LocalCog,
  files: readonly SelectedFile[] | undefined,
): Promise<string[]> {
  if (files === undefined) return [];
  const folder = realpathSync.native(named);
  // `incompleteness` reports a git that fails.
  const trees = await checkouts.treesFor(folder).catch(() => []);
  const pathOf = shippedPaths({ folder, cog: manifest.cog, files }, trees);
  const shipped = new Set(files.map(({ source }) => source.file));
  return trees
    .flatMap(({ tracked }) => tracked)
    .flatMap(({ place }) => {
      const path = shipped.has(place) ? undefined : pathOf(place, "file");
      // A readme that the manifest's displaces has a warning of its own.
      return path && !/^readme\b/i.test(path) && statOf(place)?.isFile() ? path : [];
    });
}

export function warnOfIgnored(cog: LocalCog, paths: readonly string[], reporter: Reporter): void {
  if (paths.length === 0) return;
  const listed = firstOf(paths.map((path) => `\`${path}\``)).join(", ");
  reporter.warn(
    `\`${cog.manifest.cog.name}\` leaves out what is committed but ignored: ${listed}; list it in \`[cog] include\` or \`exclude\``,
  );
}

/** The untracked manifests that make a folder of committed files pass for another cog. */
export function strayManifests(
  folder: string,
  { manifest }: LocalCog,
  trees: readonly WorkingTree[],
): string[] {
  const places = trees
    .flatMap(({ tracked }) => tracked.map(({ place }) => place))
    .filter((place) => isInside(folder, place));
  const cogs = new Set(places.filter((place) => isManifestName(basename(place))).map(dirname));
  const ships = wouldShip(folder, manifest.cog, (nested) => cogs.has(nested));
  const below = new Set<string>();
  for (const place of places) {
    if (!ships(relativePath(folder, place))) continue;
    for (let at = dirname(place); at.length > folder.length; at = dirname(at)) below.add(at);
  }
  return [...below].flatMap((nested) => findManifest(nested) ?? []);
}

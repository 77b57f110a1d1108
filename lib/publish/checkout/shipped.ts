// Where a committed path would lie in the archive, even if it is not on disk to be walked.

import { realpathSync, statSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { isInside, relativePath } from "../../base/files/index.ts";
import { type CogInfo, isManifestName } from "../../formats/manifest/index.ts";
import { VENDOR_MARKER } from "../../project/index.ts";
import { type SelectedFile, wouldShip } from "../../project/packlist/index.ts";
import { LINK_MODE, statOf, type WorkingTree } from "./tracked.ts";

export interface Shipment {
  /** The cog's folder, with links resolved. */
  readonly folder: string;
  readonly cog: CogInfo;
  readonly files: readonly SelectedFile[];
}

/** Returns `undefined` for an absolute `place` of which nothing would ship. */
export type PathOf = (place: string, kind: "file" | "folder") => string | undefined;

export function shippedPaths(shipment: Shipment, trees: readonly WorkingTree[]): PathOf {
  const { folder, cog, files } = shipment;
  const ships = wouldShip(folder, cog);
  const tracked = trees.flatMap((tree) => tree.tracked);
  // `x/*` does not match the folder `x`, but leaves nothing of it unless a `!` brings something back.
  const mayReinclude = cog.exclude.some((pattern) => pattern.startsWith("!"));
  const shipsFolder = (path: string): boolean =>
    ships(`${path}/`) && (mayReinclude || ships(`${path}/\u{fffd}`));

  const linked = tracked.flatMap(({ mode, place }) =>
    mode === LINK_MODE && isInside(folder, place) && isFolder(place)
      ? { real: realpathSync.native(place), at: place }
      : [],
  );
  const views = [{ real: folder, at: folder }, ...linked];
  // A nested cog that is missing altogether would not have shipped either.
  const absentCogs = new Set(
    tracked
      .filter(({ place }) => isManifestName(basename(place)) || basename(place) === VENDOR_MARKER)
      .filter(({ place }) => isInside(folder, place) && statOf(place) === undefined)
      .map(({ place }) => dirname(place))
      .filter((nested) => !files.some(({ source }) => isInside(nested, source.file))),
  );
  const isInAbsentCog = (place: string): boolean =>
    isInside(folder, place) && (absentCogs.has(place) || isInAbsentCog(dirname(place)));

  return (place, kind) =>
    views
      .filter(({ real }) => (real === place || isInside(real, place)) && !isInAbsentCog(place))
      .map(({ real, at }) => relativePath(folder, join(at, relative(real, place))))
      .find((path) => path !== "." && (kind === "file" ? ships(path) : shipsFolder(path)));
}

function isFolder(link: string): boolean {
  try {
    return statSync(link).isDirectory();
  } catch {
    // The walk of the cog's files names a link that leads nowhere.
    return false;
  }
}

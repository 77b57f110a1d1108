import { basename, dirname } from "node:path";
import { relativePath } from "../../base/files/index.ts";
import { isManifestName, type ManifestFile } from "../../formats/manifest/index.ts";
import { listedBy } from "../../project/index.ts";
import type { Checkouts } from "./checkouts.ts";
import { gapAt, SUBMODULE_MODE } from "./tracked.ts";

/** The folders that a pattern in `[workspace] members` skips only because they are not checked out. */
export async function missingMembers(checkouts: Checkouts, root: ManifestFile): Promise<string[]> {
  const isMember = listedBy(root);
  const tracked = (await checkouts.treesFor(checkouts.root)).flatMap((tree) => tree.tracked);
  return tracked.flatMap((entry) => {
    const { mode, place } = entry;
    const isSubmodule = mode === SUBMODULE_MODE;
    if (!(isSubmodule || isManifestName(basename(place))) || !gapAt(entry)) return [];
    const folder = isSubmodule ? place : dirname(place);
    return isMember(folder) ? relativePath(root.folder, folder) : [];
  });
}

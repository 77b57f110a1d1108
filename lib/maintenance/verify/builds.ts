// The builds in a project. No lock names their bytes, so each is checked against its own record.

import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { BUILD_LINKS, damagedFiles, readBuilds, removeBuild } from "../../build/index.ts";
import { removeTree } from "../../base/files/index.ts";
import type { Store } from "../../store/index.ts";
import type { Finding } from "./survey.ts";

export function checkBuilds(root: string): Finding[] {
  return [...readBuilds(root)].flatMap(([cog, folder]) =>
    existsSync(folder)
      ? damagedFiles(folder, "hashes").map((file) => ({
          cog,
          path: join(folder, file),
          problem: "is not as it was built",
        }))
      : { cog, path: join(root, BUILD_LINKS, cog), problem: "leads to a build that is gone" },
  );
}

/** Only the compiler can restore a build, so a damaged one goes. Returns the names of their cogs. */
export function dropDamagedBuilds(store: Store, root: string): string[] {
  const damaged = new Set(checkBuilds(root).map(({ cog }) => cog));
  for (const [cog, folder] of readBuilds(root)) {
    if (!damaged.has(cog)) continue;
    if (dirname(resolve(folder)) === join(store.folder, "builds")) removeTree(resolve(folder));
    removeBuild(root, cog);
  }
  return [...damaged];
}

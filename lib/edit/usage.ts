// What a user needs to know of the cogs that were just added.

import { loadedSourcesIn, mountableOf, plainObstacles } from "../build/index.ts";
import type { Context } from "../context/index.ts";
import { neededBy } from "../graph/index.ts";
import type { SyncResult } from "../install/index.ts";
import { mountLine } from "../loader/index.ts";
import type { LockFile } from "../lockfile/index.ts";
import { nameKey } from "../names/index.ts";
import { currentCog, type Project } from "../project/index.ts";
import type { Addition } from "./add.ts";

export interface Usage {
  /** The source lines that bring the cogs in. */
  readonly mounts: readonly string[];
  /** Why plain `verum` would not mount them. */
  readonly obstacles: readonly string[];
}

export function usageOf(
  additions: readonly Addition[],
  { store }: Context,
  project: Project,
  { path }: LockFile,
  { graph, selected, lockText }: SyncResult,
): Usage {
  const cog = currentCog(project);
  const names = new Set(additions.map(({ name }) => nameKey(name)));
  const node = [...graph.values()].find(
    ({ isMember, offer }) => isMember && offer.folder === cog.folder,
  );
  const requests = node?.dependencies ?? [];
  const added = requests.filter(({ name }) => names.has(nameKey(name)));
  const direct = [...new Set(added.flatMap(({ id }) => graph.get(id) ?? []))];
  // What only a feature that is off would bring is no obstacle yet.
  const brought = [...direct, ...neededBy(added, selected)];
  for (const { offer } of brought) names.add(nameKey(offer.name));
  const found = plainObstacles(
    cog,
    [...neededBy(requests, selected), ...direct].map(({ offer }) => mountableOf(offer)),
    {
      root: project.root.folder,
      store,
      lock: { path, saved: lockText },
    },
  );
  const about = found.filter(({ name }) => name === undefined || names.has(nameKey(name)));
  return {
    mounts: direct.flatMap(
      ({ offer }) => mountLine(offer.name, loadedSourcesIn(offer.folder)) ?? [],
    ),
    obstacles: [...new Set(about.map(({ text }) => text))],
  };
}

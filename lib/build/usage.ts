// What a user needs to know of the cogs that were just added.

import { mountLine } from "../archive/loader/index.ts";
import type { LockFile } from "../formats/lockfile/index.ts";
import { nameKey } from "../formats/names.ts";
import type { Addition } from "../install/edit/index.ts";
import { neededBy } from "../install/graph/index.ts";
import type { SyncResult } from "../install/index.ts";
import { currentCog, type Project } from "../project/index.ts";
import type { Context } from "../sources/context.ts";
import { mountableOf, plainObstacles } from "./plain.ts";
import { loadedSourcesIn } from "./walk.ts";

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
    ({ isMember, candidate }) => isMember && candidate.folder === cog.folder,
  );
  const requests = node?.dependencies ?? [];
  const added = requests.filter(({ name }) => names.has(nameKey(name)));
  const direct = [...new Set(added.flatMap(({ id }) => graph.get(id) ?? []))];
  // Cogs that only a disabled feature needs are not checked.
  const brought = [...direct, ...neededBy(added, selected)];
  for (const { candidate } of brought) names.add(nameKey(candidate.name));
  const found = plainObstacles(
    cog,
    [...neededBy(requests, selected), ...direct].map(({ candidate }) => mountableOf(candidate)),
    {
      root: project.root.folder,
      store,
      lock: { path, saved: lockText },
    },
  );
  const about = found.filter(({ name }) => name === undefined || names.has(nameKey(name)));
  return {
    mounts: direct.flatMap(
      ({ candidate }) => mountLine(candidate.name, loadedSourcesIn(candidate.folder)) ?? [],
    ),
    obstacles: [...new Set(about.map(({ text }) => text))],
  };
}

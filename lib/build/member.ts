// One of the user's own cogs, with all that it needs mounted.

import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Context } from "../sources/context.ts";
import { CogError } from "../base/errors/index.ts";
import { type Graph, type GraphNode, neededBy } from "../install/graph/index.ts";
import type { SyncResult } from "../install/index.ts";
import { loadableName } from "../archive/loader/index.ts";
import type { LockFile } from "../formats/lockfile/index.ts";
import type { LocalCog, Project } from "../project/index.ts";
import type { Built } from "./build.ts";
import { mountableOf, plainObstacles } from "./plain.ts";
import { ENTRY_POINTS } from "./plan.ts";

export interface Member {
  readonly cog: LocalCog;
  readonly node: GraphNode;
  readonly needs: ReadonlySet<GraphNode>;
}

/** `names` are as their manifests spell them. */
export function membersIn(graph: Graph, { members }: Project, names: readonly string[]): Member[] {
  const nodes = new Map([...graph.values()].map((node) => [node.candidate.name, node]));
  return members.flatMap((cog) => {
    const { name } = cog.manifest.cog;
    const node = names.includes(name) ? nodes.get(name) : undefined;
    if (node === undefined) return [];
    const needs = neededBy(node.dependencies, graph);
    // A dev-dependency may lead back to the cog, whose modules the compiler has already.
    needs.delete(node);
    return { cog, node, needs };
  });
}

/** Whether plain `verum` in the member's own folder mounts just what a view would. `lock` is as it was before `synced`. */
export function worksInPlace(
  { cog, needs }: Member,
  { store }: Context,
  project: Project,
  lock: LockFile,
  synced: SyncResult,
): boolean {
  const { lockText: saved, archives, isCached } = synced;
  const inCache = new Set((isCached ? archives : []).map(({ name }) => name));
  const wanted = [...needs].map(({ candidate }) => mountableOf(candidate));
  return (
    !(lock.lacksCompilerTables && saved === lock.saved) &&
    // Whether the compiler reads past a byte-order mark is not established.
    !cog.style.bom &&
    !saved?.style.bom &&
    wanted.every(({ name }) => inCache.has(name)) &&
    plainObstacles(cog, wanted, {
      root: project.root.folder,
      lock: { path: lock.path, saved },
      store,
    }).length === 0
  );
}

/** The member to run: the only one, or the only one that is a program. */
export function programAmong(members: readonly Member[]): Member {
  const programs = members.filter(({ cog }) =>
    ENTRY_POINTS.some((path) => existsSync(join(cog.folder, path))),
  );
  const [only, other] = members.length === 1 ? members : programs;
  if (only && !other) return only;
  const names = programs.map(({ node }) => node.candidate.name).join(", ");
  throw new CogError(
    "no-program",
    other ? "there are several programs to run" : "there is no program to run",
    {
      hint: other
        ? `choose one with \`--package\`: ${names}`
        : "a program is a cog with `src/main.vr`",
    },
  );
}

/** Where `verum build` leaves a program, if the build command did. */
export function executableOf({ folder, name }: Built): string | undefined {
  const path = join(folder, loadableName(name) + (process.platform === "win32" ? ".exe" : ""));
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats?.isFile() && (process.platform === "win32" || stats.mode & 0o100) ? path : undefined;
}

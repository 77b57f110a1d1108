import type { Context } from "../../sources/context.ts";
import type { CogError } from "../../base/errors/index.ts";
import type { Conflict } from "../../resolver/index.ts";
import type { Catalog } from "../../sources/index.ts";
import { attempt, rootOf } from "./attempt.ts";
import { conflictError, lockedError, shortfallError, staleLockError } from "./failure.ts";
import type { Selection } from "./features.ts";
import { type Graph, NO_UPDATES, type UpdateScope } from "./model.ts";
import { withOneOriginEach } from "./one-origin.ts";
import { certainRequests } from "./unlinked.ts";

/** Keeps the lock where it suffices, which needs no network once the store has its cogs. */
export async function resolveGraph(
  context: Context,
  catalog: Catalog,
  updates: UpdateScope,
  locked: boolean,
): Promise<Graph> {
  const { explain } = context.reporter;
  if (updates.free !== "all" && updates.free.size === 0) {
    const kept = await attempt(catalog, { updates, pinnedOnly: true });
    if (kept.graph) {
      explain?.("Resolved", "from the lock alone, since the manifests need nothing else");
      return withOneOriginEach(kept.graph);
    }
    if (locked) throw await outdatedLock(catalog, kept.conflict);
    const stale = (): CogError => staleLockError(catalog, kept.conflict);
    explain?.("Resolving", `against the sources, because ${stale().causes.slice(0, 2).join("; ")}`);
  } else {
    const names = updates.free === "all" ? "every cog" : [...updates.free].join(", ");
    explain?.("Resolving", `against the sources, to update ${names}`);
  }
  const result = await attempt(catalog, { updates });
  if (result.graph) return withOneOriginEach(result.graph);
  throw await conflictError(context, catalog, updates, result);
}

/** What `selection` enables of the lock, found without a look at any other cog. */
export async function resolvePart(catalog: Catalog, selection: Selection): Promise<Graph> {
  await catalog.preparePart(certainRequests(selection));
  const solved = async (part: Selection): Promise<Graph> => {
    const result = await attempt(catalog, { updates: NO_UPDATES, pinnedOnly: true, ...part });
    if (result.graph) return withOneOriginEach(result.graph);
    throw await outdatedLock(catalog, result.conflict);
  };
  const graph = await solved(selection);
  // `require-verification` holds only for a root, so each member that was reached becomes one.
  const reached = [...graph]
    .filter(([id, { isMember }]) => isMember && !selection.roots.some((root) => root.id === id))
    .map(([id, { candidate }]) => rootOf(id, candidate, [], false));
  if (reached.length === 0) return graph;
  return solved({ ...selection, roots: [...selection.roots, ...reached] });
}

async function outdatedLock(catalog: Catalog, conflict: Conflict): Promise<CogError> {
  const shortfall = await shortfallError(catalog, NO_UPDATES, true);
  return shortfall ? lockedError(shortfall.causes) : staleLockError(catalog, conflict);
}

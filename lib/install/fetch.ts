import { CogError } from "../base/errors/index.ts";
import { findLocked, type LockFile } from "../formats/lockfile/index.ts";
import type { ManifestFile } from "../formats/manifest/index.ts";
import type { Context } from "../sources/context.ts";
import { refuseUnusableLock } from "./checks.ts";
import { withCatalog } from "./with-catalog.ts";

/** Puts the lock's cogs, but for those `excluded`, in the store, with an install's checks. It reads no member's manifest. */
export function fetchLocked(
  context: Context,
  root: ManifestFile,
  lock: LockFile,
  excluded: readonly string[],
): Promise<{ total: number; added: number }> {
  if (!lock.saved?.text.trim()) {
    const problem = lock.saved ? `${lock.path} is empty` : `there is no ${lock.path} to fetch from`;
    throw new CogError("lock-needed", problem, { hint: "run `cog lock` first" });
  }
  refuseUnusableLock(lock);
  const skipped = new Set(excluded.map((name) => findLocked(lock, name)));
  const pins = lock.cogs.filter((pin) => pin.origin.kind !== "path" && !skipped.has(pin));
  const alone = { ...root, manifest: { ...root.manifest, workspace: undefined } };
  const project = { root: alone, members: [], current: undefined };
  return withCatalog(context, project, lock, {}, async (catalog) => {
    const candidates = await catalog.pinned(pins);
    const admissions = await catalog.admit(candidates, candidates);
    await catalog.fetch(candidates);
    const added = catalog.commit(admissions);
    context.store.recordProject(root.folder);
    return { total: candidates.length, added };
  });
}

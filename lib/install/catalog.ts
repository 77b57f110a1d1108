import type { Context } from "../sources/context.ts";
import type { LockFile } from "../formats/lockfile/index.ts";
import type { Project } from "../project/index.ts";
import { Catalog } from "../sources/index.ts";
import type { Staging } from "../store/index.ts";
import { findVendored } from "./vendor-folder.ts";

/** Runs `work` on what `project` can choose from. Whatever it fetches is dropped unless it commits. */
export function withCatalog<T>(
  context: Context,
  project: Project,
  lock: LockFile,
  work: (catalog: Catalog, staging: Staging) => Promise<T>,
  isRenewingVendor: boolean = false,
): Promise<T> {
  return usingVendored(context, project, lock, isRenewingVendor, () =>
    context.store.withStaging((staging) =>
      work(new Catalog({ context, staging, project, locked: lock.cogs }), staging),
    ),
  );
}

/** Runs `work` with the cogs of the project's vendor folder at hand, if it has one. */
export async function usingVendored<T>(
  context: Context,
  { root }: Project,
  lock: LockFile,
  isRenewing: boolean,
  work: () => Promise<T>,
): Promise<T> {
  // Choosing between a merged lock's commits takes their history, which is not vendored.
  const folder = lock.form === "current" ? findVendored(root) : undefined;
  if (folder === undefined) return work();
  const { withVendored } = await import("./vendor/index.ts");
  return context.store.whileInUse(() => withVendored(context, lock, { folder, isRenewing }, work));
}

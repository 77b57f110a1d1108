import type { LockFile } from "../formats/lockfile/index.ts";
import type { Project } from "../project/index.ts";
import type { Context } from "../sources/context.ts";
import { Catalog, type CatalogOptions } from "../sources/index.ts";
import { findVendored } from "./vendor-folder.ts";
import type { VendorSource } from "./vendor/index.ts";

interface Options extends Pick<CatalogOptions, "isNeeded"> {
  /** Skip damaged vendored files in silence, since the folder is about to be written again. */
  readonly isRenewingVendor?: boolean;
}

/** Runs `work` on what `project` can choose from. Whatever it fetches is dropped unless it commits. */
export function withCatalog<T>(
  context: Context,
  project: Project,
  lock: LockFile,
  { isNeeded, isRenewingVendor = false }: Options,
  work: (catalog: Catalog) => Promise<T>,
): Promise<T> {
  return context.store.withStaging((staging) =>
    usingVendored(context, project, lock, isRenewingVendor, async (vendored) => {
      await vendored?.stage(staging);
      return work(
        new Catalog({ context, staging, project, locked: lock.cogs, vendored, isNeeded }),
      );
    }),
  );
}

/** Runs `work` with the project's vendor folder open, if it has one. */
export async function usingVendored<T>(
  context: Context,
  { root }: Project,
  lock: LockFile,
  isRenewing: boolean,
  work: (vendored?: VendorSource) => Promise<T>,
): Promise<T> {
  // Choosing between a merged lock's commits takes their history, which is not vendored.
  const folder = lock.form === "current" ? findVendored(root) : undefined;
  if (folder === undefined) return work();
  const { VendorSource } = await import("./vendor/index.ts");
  const vendored = new VendorSource(context, lock.cogs, folder, isRenewing);
  return work(vendored).finally(() => vendored.close());
}

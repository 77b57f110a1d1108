// Whether plain `verum` finds what it needs.

import { plainObstacles } from "../../build/index.ts";
import {
  cachedArchivePath,
  compilerCacheFolder,
  findCached,
  isCacheWritable,
} from "../../store/compiler-cache/index.ts";
import { ifAllowed } from "../../base/files/index.ts";
import type { Home } from "../../project/home/index.ts";
import { manifestRefusals } from "../../archive/loader/index.ts";
import { readLock } from "../../formats/lockfile/index.ts";
import type { ManifestFile } from "../../formats/manifest/index.ts";
import { nameKey } from "../../formats/names.ts";
import type { Store } from "../../store/index.ts";
import { firstOf } from "../../base/text/index.ts";
import type { Finding } from "./model.ts";

const USE_COG = "use `cog build`, `cog check`, `cog run` and `cog test`";
const INSTALL = "run `cog install`";

export function checkCompilerCache({ env }: Home): Finding {
  const folder = compilerCacheFolder(env);
  if (isCacheWritable(folder)) return { status: "ok", detail: folder };
  const hint = "make it writable, or set XDG_CACHE_HOME to another folder";
  return {
    status: "warning",
    detail: `${folder} cannot be written to, so plain \`verum\` misses dependencies`,
    hint,
  };
}

/** Looks at the root manifest, the lock and the cached archives. It resolves nothing. */
export function checkPlainVerum({ env }: Home, store: Store, root: ManifestFile): Finding {
  const warning = (faults: readonly string[], hint: string): Finding => ({
    status: "warning",
    detail: firstOf(faults, 3).join("; "),
    hint,
  });
  const refusals = manifestRefusals(root.manifest.document).map(({ text }) => text);
  if (refusals.length > 0) return warning(refusals, USE_COG);
  const lock = readLock(root, "");
  if (lock.saved === undefined) return { status: "skipped", detail: "there is no lock yet" };
  if (lock.form !== "current" || lock.lacksCompilerTables)
    return warning([`${lock.path} does not have both cog's tables and the compiler's`], INSTALL);
  if (lock.mismatches.length > 0) return warning(lock.mismatches, INSTALL);
  const obstacles = plainObstacles(root, lock.cogs, { root: root.folder, lock, store });
  const required = root.manifest.dependencies
    .filter(({ kind, optional }) => kind === "normal" && !optional)
    .map(({ name }) => nameKey(name));
  const faults = obstacles.filter(
    ({ isSkip, name = "" }) => !isSkip || required.includes(nameKey(name)),
  );
  if (faults.length > 0)
    return warning(
      faults.map(({ text }) => text),
      USE_COG,
    );
  const skipped = new Set(obstacles.map(({ name }) => name));
  const lacking = lock.cogs.flatMap(({ name, version, checksum }) => {
    if (!checksum || skipped.has(name)) return [];
    const path = cachedArchivePath(compilerCacheFolder(env), { name, version });
    const isThere =
      store.read(checksum) &&
      ifAllowed(() => findCached(path, store.archiveFile(checksum), checksum));
    return isThere ? [] : `${path} is missing, or is not the locked archive`;
  });
  return lacking.length > 0
    ? warning(lacking, INSTALL)
    : { status: "ok", detail: "the lock and the compiler's cache are ready" };
}

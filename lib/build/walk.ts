import { readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";
import { CogError } from "../base/errors/index.ts";
import { ifAllowed } from "../base/files/index.ts";
import { LIMITS } from "../base/limits.ts";
import { byteSize } from "../base/text/index.ts";
import { isLoadedSource } from "../archive/loader/index.ts";

/** Lists `top` and all below it, relative to `root`, following links as the compiler does. Folders end in `/`. */
export function pathsBelow(root: string, top: string): string[] {
  const paths: string[] = [];
  const walk = (path: string, above: readonly string[]): void => {
    const real = realpathSync.native(join(root, path));
    // A link may lead back to a folder above it.
    if (above.includes(real)) return;
    paths.push(path);
    for (const entry of readdirSync(real, { withFileTypes: true })) {
      const kind = entry.isSymbolicLink() ? statSource(join(real, entry.name)) : entry;
      if (kind?.isDirectory()) walk(`${path}${entry.name}/`, [...above, real]);
      else if (kind?.isFile()) paths.push(path + entry.name);
    }
    if (paths.length <= LIMITS.archiveFiles) return;
    throw new CogError(
      "too-large",
      `${join(root, top)} has more than ${LIMITS.archiveFiles} files and folders`,
    );
  };
  if (ifAllowed(() => statSync(join(root, top)))?.isDirectory()) walk(`${top}/`, [root]);
  return paths;
}

/** What `path` leads to. A link may lead to a source file of any size, which a build would hash and copy. */
export function statSource(path: string): Stats | undefined {
  const stats = ifAllowed(() => statSync(path));
  if (!path.endsWith(".vr") || (stats?.size ?? 0) <= LIMITS.unpackedBytes) return stats;
  const limit = byteSize(LIMITS.unpackedBytes);
  throw new CogError("too-large", `${path} is larger than the limit of ${limit}`);
}

/** The source files that plain `verum` would load from the cog in `root`, whatever git ignores. */
export function loadedSourcesIn(root: string): string[] {
  return pathsBelow(root, "src").filter(isLoadedSource);
}

import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import type { ArchiveFile } from "../archive/index.ts";
import { CogError, systemCode } from "../errors/index.ts";
import { LIMITS } from "../limits/index.ts";
import { isManifestName } from "../manifest/index.ts";
import { hashFile } from "../store/index.ts";

/**
 * What a copy of a path dependency holds: its files, less `.git`, `target/` and nested cogs, of which
 * the project may be one. A link becomes what it leads to, unless that is nowhere or a circle.
 */
export function pathCogFiles(root: string): ArchiveFile[] {
  const files: ArchiveFile[] = [];
  let seen = 0;
  const walk = (folder: string, prefix: string, above: readonly string[]): void => {
    const names = readdirSync(folder);
    if (prefix !== "" && names.some(isManifestName)) return;
    for (const name of names) {
      if (name === ".git" || prefix + name === "target" || name.endsWith(".cog-tmp")) continue;
      if (++seen > 2 * LIMITS.archiveFiles)
        throw new CogError("too-large", `${root} has more than ${LIMITS.archiveFiles} files`);
      const real = followed(join(folder, name));
      if (real === undefined || above.includes(real)) continue;
      const stats = statSync(real);
      if (stats.isDirectory()) walk(real, `${prefix}${name}/`, [...above, real]);
      else if (stats.isFile()) files.push({ path: prefix + name, ...hashFile(real) });
    }
  };
  const start = realpathSync.native(root);
  walk(start, "", [start]);
  return files;
}

function followed(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ELOOP"].includes(systemCode(error) ?? "")) return undefined;
    throw error;
  }
}

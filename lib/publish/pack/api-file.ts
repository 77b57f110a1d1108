import { type ArchiveSource, checkPaths } from "../../archive/index.ts";
import { CogError } from "../../base/errors/index.ts";
import type { Reporter } from "../../base/reporter.ts";

const API_FILE = "metadata/api.json";

/** The generated `metadata/api.json`, unless one of the cog's own files clashes with it. No publish check reads it. */
export function apiFile(
  api: Uint8Array,
  files: readonly ArchiveSource[],
  reporter: Reporter | undefined,
): ArchiveSource[] {
  const paths = files.map(({ path }) => path);
  try {
    checkPaths([...paths, API_FILE]);
    return [{ path: API_FILE, source: api }];
  } catch (error) {
    if (!(error instanceof CogError) || error.code === "too-large") throw error;
    reporter?.warn(
      paths.includes(API_FILE)
        ? `the cog's own \`${API_FILE}\` ships unchanged, in place of the one that is made from its sources`
        : `\`${API_FILE}\` is left out, so that the cog's own files ship unchanged: ${error.causes.join("; ")}`,
    );
    return [];
  }
}

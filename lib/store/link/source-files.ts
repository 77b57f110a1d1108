import type { ArchiveFile } from "../../archive/index.ts";
import { hashFile } from "../../base/files/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { copiedFiles } from "../../project/packlist/index.ts";
import { count, firstOf } from "../../base/text/index.ts";

/** What a copy of a path dependency holds. Warns `reporter` of the paths that are left out. */
export function pathCogFiles(root: string, reporter?: Reporter): ArchiveFile[] {
  const { files, refused } = copiedFiles(root);
  if (refused.length > 0) {
    const heading = `the copy of ${root} lacks ${count(refused.length, "path")} that \`cog pack\` would refuse`;
    reporter?.warn([heading, ...firstOf(refused)].join("\n  "));
  }
  return files.map(({ path, source }) => ({ path, ...hashFile(source.file) }));
}

import { realpathSync } from "node:fs";
import type { Reporter } from "../../base/reporter.ts";
import { firstOf } from "../../base/text/index.ts";
import type { LocalCog } from "../../project/index.ts";
import type { SelectedFile } from "../../project/packlist/index.ts";
import type { Checkouts } from "./checkouts.ts";
import { shippedPaths } from "./shipped.ts";
import { statOf } from "./tracked.ts";

/** Git keeps a committed file although a `.gitignore` names it, so its author may expect it to ship. */
export async function warnOfIgnoredButCommitted(
  checkouts: Checkouts,
  { folder: named, manifest }: LocalCog,
  files: readonly SelectedFile[] | undefined,
  reporter: Reporter,
): Promise<void> {
  if (files === undefined) return;
  const folder = realpathSync.native(named);
  // `incompleteness` reports a git that fails.
  const trees = await checkouts.treesFor(folder).catch(() => []);
  const pathOf = shippedPaths({ folder, cog: manifest.cog, files }, trees);
  const shipped = new Set(files.map(({ source }) => source.file));
  const paths = trees
    .flatMap(({ tracked }) => tracked)
    .flatMap(({ place }) => (shipped.has(place) ? [] : [[place, pathOf(place, "file")] as const]))
    // A readme that the manifest's displaces has a warning of its own.
    .filter(([place, path]) => path && !/^readme\b/i.test(path) && statOf(place)?.isFile())
    .map(([, path]) => `\`${path}\``);
  if (paths.length > 0)
    reporter.warn(
      `\`${manifest.cog.name}\` leaves out what is committed but ignored: ${firstOf(paths).join(", ")}; list it in \`[cog] include\` or \`exclude\``,
    );
}

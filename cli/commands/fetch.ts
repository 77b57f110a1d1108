import { realpathSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { count, PLAIN_STYLE } from "../../lib/base/text/index.ts";
import { type ManifestFile, parseManifest } from "../../lib/formats/manifest/index.ts";
import { fetchLocked } from "../../lib/install/index.ts";
import { findRoot } from "../../lib/project/index.ts";
import { startFolder } from "../folders.ts";
import { type LockOptions, lockOptions, nameList } from "../options.ts";
import { reporter } from "../output/reporter.ts";
import { alone, openLock } from "../setup.ts";

export function define(command: Command): void {
  command.option(
    "--exclude <names>",
    "leave out these cogs, such as a dev-dependency that is out of reach",
    nameList,
  );
  lockOptions(command).action((options: LockOptions & { readonly exclude?: readonly string[] }) => {
    const root = findRoot(startFolder()) ?? emptyRoot(realpathSync(startFolder()));
    return alone(root.folder, async () => {
      const { context, lock } = openLock(options, root);
      const { total, added } = await fetchLocked(context, root, lock, options.exclude ?? []);
      reporter.status(added > 0 ? "Fetched" : "Up to date", `${count(total, "cog")} in the store`);
    });
  });
}

/** For a folder that has only a lock. */
function emptyRoot(folder: string): ManifestFile {
  const [path, text] = [join(folder, "verum.toml"), "[workspace]\n"];
  return { folder, path, text, style: PLAIN_STYLE, manifest: parseManifest(text, path) };
}

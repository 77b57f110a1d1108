import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import type { Command } from "commander";
import { isInside, pathInProject, relativePath, writeAtomic } from "../../lib/base/files/index.ts";
import {
  findVendored,
  syncProject,
  usingVendored,
  vendorDir,
  vendorFolder,
} from "../../lib/install/index.ts";
import { WHOLE_LOCK } from "../../lib/install/graph/index.ts";
import { readLock } from "../../lib/formats/lockfile/index.ts";
import type { ManifestFile } from "../../lib/formats/manifest/index.ts";
import { count, encodeText } from "../../lib/base/text/index.ts";
import { isIgnoredByGit, writeVendored } from "../../lib/install/vendor/index.ts";
import { isLocked, type JsonOption, type LockOptions, lockOptions } from "../options.ts";
import { showLockChanges } from "../output/changes.ts";
import { reporter } from "../output/reporter.ts";
import { printJson } from "../output/terminal.ts";
import { inProject, type OpenProject } from "../setup.ts";

type VendorOptions = LockOptions & JsonOption;

export function define(command: Command): void {
  command
    .argument("[dir]", "where to write; by default `vendor`, or the folder that was last named")
    .option("--json", "print JSON");
  lockOptions(command).action((dir: string | undefined, options: VendorOptions) =>
    inProject(options, (open) => open.context.store.whileInUse(() => vendor(open, dir, options))),
  );
}

async function vendor(
  { context, project, lock }: OpenProject,
  named: string | undefined,
  options: VendorOptions,
): Promise<void> {
  const { root } = project;
  const dir = named === undefined ? vendorDir(root) : resolve(named);
  const folder = vendorFolder(dir);
  const isOutside = named !== undefined && !isInside(root.folder, folder);
  const result = await syncProject(context, project, lock, {
    goal: "vendor",
    features: WHOLE_LOCK,
    locked: isLocked(options),
  });
  showLockChanges(lock, result);
  const saved = readLock(root, context.registries.current);
  const vendored = await usingVendored(context, project, saved, true, () =>
    writeVendored(context, saved.cogs, folder, isOutside ? dir : root.folder),
  );
  const former = findVendored(root);
  if (dir !== vendorDir(root)) await nameInManifest(root, dir);
  if (former !== undefined && realpathSync(former) !== realpathSync(folder))
    reporter.warn(`${former} is no longer used, and can be deleted`);
  if (isIgnoredByGit(folder, context.home.env))
    reporter.warn(`git ignores ${folder}, so a checkout will not have it`);
  if (options.json) return printJson({ folder, ...vendored });
  const { cogs, written, removed } = vendored;
  const changes = `${count(written.length, "file")} written, ${removed.length} removed`;
  reporter.status("Vendored", `${count(cogs.length, "cog")} in ${folder} (${changes})`);
}

async function nameInManifest(root: ManifestFile, dir: string): Promise<void> {
  const { TomlEditor } = await import("../../lib/base/toml-edit/index.ts");
  const editor = new TomlEditor(root);
  const path = relativePath(root.folder, dir);
  editor.set(["vendor", "dir"], path);
  writeAtomic(pathInProject(root.folder, root.path), encodeText(editor.result()));
  reporter.status("Set", `\`[vendor] dir\` to ${path} in ${root.path}`);
}

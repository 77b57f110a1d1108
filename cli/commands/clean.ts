import type { Command } from "commander";
import { byteSize, count } from "../../lib/base/text/index.ts";
import { generatedPaths, removeGenerated, sizeOf } from "../../lib/maintenance/cache/index.ts";
import { homeFolder } from "../../lib/project/home/index.ts";
import { chosenMembers, findProject, type Project } from "../../lib/project/index.ts";
import { refuseInsideStore, storeFolder } from "../../lib/store/index.ts";
import { startFolder } from "../folders.ts";
import { nameList } from "../options.ts";
import { reporter } from "../output/reporter.ts";
import { print } from "../output/terminal.ts";
import { alone } from "../setup.ts";

interface Options {
  readonly package?: readonly string[];
  readonly dryRun?: boolean;
}

export function define(command: Command): void {
  command
    .option("-p, --package <names>", "remove only what was made for these members", nameList)
    .option("--dry-run", "only list what would be removed")
    .action((options: Options) => {
      // Neither the lock nor the settings are read, so a fault in them does not stop the command.
      const project = findProject(startFolder());
      refuseInsideStore(storeFolder(homeFolder(process.env)), project.root.folder);
      return alone(project.root.folder, () => Promise.resolve(clean(project, options)));
    });
}

function clean(project: Project, { package: asked, dryRun }: Options): void {
  const members = asked && chosenMembers(project, { package: asked });
  const names = (members ?? []).map(({ manifest }) => manifest.cog.name);
  const paths = generatedPaths(project, names, reporter);
  const { files, bytes } = sizeOf(paths);
  for (const path of paths) (dryRun ? print : removeGenerated)(path);
  reporter.status(
    dryRun ? "Would remove" : "Removed",
    paths.length > 0 ? `${count(files, "file")} (${byteSize(bytes)})` : "nothing",
  );
}

// What `new` and `init` share.

import { resolve } from "node:path";
import type { Command } from "commander";
import { scaffold } from "../lib/project/index.ts";
import { hasManifestPath } from "./folders.ts";
import { usageError } from "./output/failure.ts";
import { reporter } from "./output/reporter.ts";

interface Options {
  readonly name?: string;
  readonly lib?: boolean;
}

export function defineScaffold(
  command: Command,
  { needsNewFolder }: { readonly needsNewFolder: boolean },
): void {
  command
    .option("--name <name>", "the cog's name (default: the folder's)")
    .option("--lib", "a library, not a program")
    .action(async (path: string, options: Options) => {
      if (hasManifestPath()) {
        const hint = "name the new cog's folder; it joins the workspace around it";
        throw usageError(`\`cog ${command.name()}\` has no use for \`--manifest-path\``, hint);
      }
      const folder = resolve(path);
      const kind = options.lib ? "library" : "program";
      const wanted = { folder, kind, name: options.name, needsNewFolder } as const;
      const { name, workspace } = await scaffold(wanted, reporter);
      reporter.status("Created", `the ${kind} \`${name}\` in ${folder}`);
      if (workspace?.membership === "excluded")
        reporter.status("Left out", `of the workspace, as \`exclude\` in ${workspace.path} says`);
      else if (workspace?.membership === "added")
        reporter.status("Added", `it to the workspace's \`members\` in ${workspace.path}`);
      else if (workspace) reporter.status("Joined", `the workspace of ${workspace.path}`);
    });
}

import type { Command } from "commander";
import { dependentsTree } from "../../lib/maintenance/inspect/index.ts";
import { syncProject } from "../../lib/install/index.ts";
import {
  DEFAULT_FEATURES,
  isLocked,
  type JsonOption,
  type LockOptions,
  lockOptions,
} from "../options.ts";
import { printJson } from "../output/terminal.ts";
import { printTree } from "../output/tree.ts";
import { inProject } from "../setup.ts";

export function define(command: Command): void {
  command.argument("<name>", "a cog in the lock").option("--json", "print JSON");
  lockOptions(command).action((name: string, options: LockOptions & JsonOption) =>
    inProject(options, async ({ context, project, lock }) => {
      const { graph } = await syncProject(context, project, lock, {
        goal: "plan",
        features: DEFAULT_FEATURES,
        locked: isLocked(options),
      });
      const trees = dependentsTree(graph, name);
      if (options.json) printJson(trees);
      else
        printTree(
          trees,
          ({ requirement }, needed) =>
            ` needs ${needed.name}${requirement ? ` ${requirement}` : ""}`,
        );
    }),
  );
}

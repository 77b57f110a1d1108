import type { Command } from "commander";
import { dependentsTree } from "../../lib/maintenance/inspect/index.ts";
import { syncProject } from "../../lib/install/index.ts";
import type { MemberChoice } from "../../lib/project/index.ts";
import {
  everyFeature,
  isLocked,
  type JsonOption,
  type LockOptions,
  lockOptions,
  memberOptions,
} from "../options.ts";
import { printJson } from "../output/terminal.ts";
import { printTree } from "../output/tree.ts";
import { inProject } from "../setup.ts";

export function define(command: Command): void {
  command.argument("<name>", "a cog in the lock").option("--json", "print JSON");
  lockOptions(memberOptions(command)).action(
    (name: string, options: LockOptions & JsonOption & MemberChoice) =>
      inProject(options, async ({ context, project, lock }) => {
        const { selected } = await syncProject(context, project, lock, {
          goal: "plan",
          features: everyFeature(options),
          locked: isLocked(options),
        });
        const trees = dependentsTree(selected, name);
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

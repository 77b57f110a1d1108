import type { Command } from "commander";
import { planUpgrade } from "../../lib/install/edit/index.ts";
import { chosenMembers } from "../../lib/project/index.ts";
import { executePlan } from "../execute-plan.ts";
import { nameList, type NetworkOptions, networkOptions } from "../options.ts";
import { inProject } from "../setup.ts";

interface Options extends NetworkOptions {
  readonly package?: readonly string[];
  readonly compatible?: boolean;
  readonly dryRun?: boolean;
}

export function define(command: Command): void {
  command
    .argument("[names...]", "the dependencies to raise (default: all that are not pinned with `=`)")
    .option("-p, --package <names>", "only these members' requirements", nameList)
    .option("--compatible", "stay within each requirement")
    .option("--dry-run", "show what would change");
  networkOptions(command).action((names: readonly string[], options: Options) =>
    inProject(options, async (open) => {
      const members = options.package && chosenMembers(open.project, options);
      const request = { names, compatible: options.compatible ?? false, members };
      await executePlan(
        open,
        await planUpgrade(open.context, open.project, open.lock, request),
        options.dryRun,
      );
    }),
  );
}

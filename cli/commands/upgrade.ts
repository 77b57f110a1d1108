import type { Command } from "commander";
import { planUpgrade } from "../../lib/install/edit/index.ts";
import { executePlan } from "../execute-plan.ts";
import { type NetworkOptions, resolveOptions } from "../options.ts";
import { inProject } from "../setup.ts";

interface Options extends NetworkOptions {
  readonly compatible?: boolean;
  readonly dryRun?: boolean;
}

export function define(command: Command): void {
  command
    .argument("[names...]", "the dependencies to raise (default: all that are not pinned with `=`)")
    .option("--compatible", "stay within each requirement")
    .option("--dry-run", "show what would change");
  resolveOptions(command).action((names: readonly string[], options: Options) =>
    inProject(options, async (open) => {
      const request = { names, compatible: options.compatible ?? false };
      await executePlan(
        open,
        await planUpgrade(open.context, open.project, open.lock, request),
        options.dryRun,
      );
    }),
  );
}

import type { Command } from "commander";
import { planPrecise, planUpdate } from "../../lib/install/edit/index.ts";
import { executePlan } from "../execute-plan.ts";
import { type NetworkOptions, resolveOptions } from "../options.ts";
import { usageError } from "../output/failure.ts";
import { inProject } from "../setup.ts";

interface Options extends NetworkOptions {
  readonly precise?: string;
  readonly dryRun?: boolean;
}

export function define(command: Command): void {
  command
    .argument("[names...]", "the cogs to move (default: all)")
    .option("--precise <version>", "move one cog to exactly this version")
    .option("--dry-run", "show what would change");
  resolveOptions(command).action((names: readonly string[], options: Options) => {
    const { precise, dryRun } = options;
    const [only] = names.length === 1 ? names : [];
    if (precise !== undefined && only === undefined)
      throw usageError("`--precise` goes with exactly one name");
    return inProject(options, async (open) => {
      const { context, project, lock } = open;
      const plan =
        precise !== undefined && only !== undefined
          ? await planPrecise(context, project, lock, only, precise)
          : await planUpdate(context, project, lock, names);
      await executePlan(open, plan, dryRun);
    });
  });
}

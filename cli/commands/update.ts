import type { Command } from "commander";
import { namesOfPackages, planPrecise, planUpdate } from "../../lib/install/edit/index.ts";
import { executePlan } from "../execute-plan.ts";
import { nameList, type NetworkOptions, networkOptions } from "../options.ts";
import { usageError } from "../output/failure.ts";
import { inProject } from "../setup.ts";

interface Options extends NetworkOptions {
  readonly package?: readonly string[];
  readonly precise?: string;
  readonly dryRun?: boolean;
}

export function define(command: Command): void {
  command
    .argument("[names...]", "the cogs to move (default: all)")
    .option(
      "-p, --package <names>",
      "the same; a member's name stands for its dependencies",
      nameList,
    )
    .option(
      "--precise <version>",
      "move one cog to exactly this version, even a yanked one, or to this git commit",
    )
    .option("--dry-run", "show what would change");
  networkOptions(command).action((names: readonly string[], options: Options) => {
    const { precise, dryRun, package: packages = [] } = options;
    const [only, ...others] = [...names, ...packages];
    if (precise !== undefined && (only === undefined || others.length > 0))
      throw usageError("`--precise` goes with exactly one name");
    return inProject(options, async (open) => {
      const { context, project, lock } = open;
      const chosen =
        only === undefined ? "all" : [...names, ...namesOfPackages(project, lock, packages)];
      const plan =
        precise !== undefined && only !== undefined
          ? await planPrecise(context, project, lock, only, precise)
          : await planUpdate(context, project, lock, chosen);
      await executePlan(open, plan, dryRun);
    });
  });
}

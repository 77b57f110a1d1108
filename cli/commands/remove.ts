import type { Command } from "commander";
import { planRemove } from "../../lib/install/edit/index.ts";
import { executePlan, savePlan } from "../execute-plan.ts";
import {
  kindOf,
  type KindOptions,
  kindOptions,
  type MemberOption,
  memberOption,
  manifestOnlyOption,
  type NetworkOptions,
  networkOptions,
} from "../options.ts";
import { inMember } from "../setup.ts";

interface Options extends NetworkOptions, KindOptions, MemberOption {
  readonly manifestOnly?: boolean;
  readonly dryRun?: boolean;
}

export function define(command: Command): void {
  kindOptions(memberOption(command.argument("<names...>", "the dependencies to remove"))).option(
    "--dry-run",
    "show what would change",
  );
  command.addOption(manifestOnlyOption());
  networkOptions(command).action((names: readonly string[], options: Options) =>
    inMember(options, async (open) => {
      const plan = planRemove(open.project, names, kindOf(options));
      if (options.manifestOnly) savePlan(plan);
      else await executePlan(open, plan, options.dryRun);
    }),
  );
}

import type { Command } from "commander";
import { planRemove } from "../../lib/install/edit/index.ts";
import { executePlan } from "../execute-plan.ts";
import {
  kindOf,
  type KindOptions,
  kindOptions,
  type MemberOption,
  memberOption,
  type NetworkOptions,
  networkOptions,
} from "../options.ts";
import { inMember } from "../setup.ts";

interface Options extends NetworkOptions, KindOptions, MemberOption {
  readonly dryRun?: boolean;
}

export function define(command: Command): void {
  kindOptions(memberOption(command.argument("<names...>", "the dependencies to remove"))).option(
    "--dry-run",
    "show what would change",
  );
  networkOptions(command).action((names: readonly string[], options: Options) =>
    inMember(options, async (open) => {
      await executePlan(open, planRemove(open.project, names, kindOf(options)), options.dryRun);
    }),
  );
}

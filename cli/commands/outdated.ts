import type { Command } from "commander";
import { findOutdated } from "../../lib/maintenance/inspect/index.ts";
import { syncProject } from "../../lib/install/index.ts";
import type { MemberChoice } from "../../lib/project/index.ts";
import {
  everyFeature,
  type JsonOption,
  memberOptions,
  type NetworkOptions,
  networkOptions,
} from "../options.ts";
import { reporter } from "../output/reporter.ts";
import { printTable } from "../output/table.ts";
import { printJson } from "../output/terminal.ts";
import { inProject } from "../setup.ts";

export function define(command: Command): void {
  networkOptions(memberOptions(command).option("--json", "print JSON")).action(
    (options: NetworkOptions & JsonOption & MemberChoice) =>
      inProject(options, async ({ context, project, lock }) => {
        const { selected } = await syncProject(context, project, lock, {
          goal: "plan",
          features: everyFeature(options),
        });
        const outdated = await findOutdated(context, project, lock, selected);
        if (options.json) return printJson(outdated);
        if (outdated.length === 0)
          return reporter.status("Up to date", "no registry cog has a newer release");
        const rows = outdated.map(
          ({ name, current, compatible, latest, yanked, deprecated, neededBy }) => [
            name,
            `${current}${yanked ? " (yanked)" : ""}${deprecated ? " (deprecated)" : ""}`,
            compatible,
            latest,
            neededBy.join(", "),
          ],
        );
        printTable([["Name", "Current", "Compatible", "Latest", "Needed by"], ...rows]);
      }),
  );
}

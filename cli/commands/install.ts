import type { Command } from "commander";
import { startFingerprint } from "../../lib/install/cache/index.ts";
import { syncProject } from "../../lib/install/index.ts";
import { invocation } from "../invocation.ts";
import {
  featureChoice,
  type FeatureOptions,
  featureOptions,
  isLocked,
  type JsonOption,
  memberOptions,
} from "../options.ts";
import { installReport, showDryRun, showInstall } from "../output/changes.ts";
import { printJson } from "../output/terminal.ts";
import { hasWarned, reporter } from "../output/reporter.ts";
import { inProject } from "../setup.ts";

interface Options extends FeatureOptions, JsonOption {
  readonly copy?: boolean;
  readonly dryRun?: boolean;
}

export function define(command: Command): void {
  command
    .option("--copy", "put copies in target/cogs, in place of links to the store")
    .option("--dry-run", "show what would change")
    .option("--json", "print JSON");
  featureOptions(memberOptions(command)).action((options: Options) => {
    const leaveFingerprint = startFingerprint(invocation());
    return inProject(options, async ({ context, project, lock }) => {
      const { dryRun = false, json } = options;
      const result = await syncProject(context, project, lock, {
        goal: dryRun ? "dry-run" : "install",
        features: featureChoice(options),
        locked: isLocked(options),
        placing: options.copy ? "copy" : "link",
      });
      if (json) printJson(installReport(result, dryRun));
      if (dryRun) return showDryRun(result);
      const obstacle =
        hasWarned() || json
          ? "it has a warning or a report to give"
          : leaveFingerprint(context, project, result);
      reporter.explain?.(
        obstacle ? "Not cached" : "Cached",
        obstacle
          ? `this install, because ${obstacle}`
          : "this install, for as long as its inputs stay the same",
      );
      showInstall(lock, result);
    });
  });
}

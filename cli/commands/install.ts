import type { Command } from "commander";
import { startStamp, syncProject } from "../../lib/install/index.ts";
import { invocation } from "../invocation.ts";
import { featureChoice, type FeatureOptions, featureOptions, isLocked } from "../options.ts";
import { showInstall } from "../output/changes.ts";
import { hasWarned } from "../output/reporter.ts";
import { inProject } from "../setup.ts";

export function define(command: Command): void {
  command.option("--copy", "put copies in target/cogs, in place of links to the store");
  featureOptions(command).action((options: FeatureOptions & { readonly copy?: boolean }) =>
    inProject(options, async ({ context, project, lock }) => {
      const leaveStamp = startStamp(invocation(), { context, project, lock });
      const result = await syncProject(context, project, lock, {
        goal: "install",
        features: featureChoice(options),
        locked: isLocked(options),
        placing: options.copy ? "copy" : "link",
      });
      if (!hasWarned() && !result.areCopies) leaveStamp(result);
      showInstall(lock, result);
    }),
  );
}

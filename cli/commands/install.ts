import type { Command } from "commander";
import { startFingerprint } from "../../lib/install/cache/index.ts";
import { syncProject } from "../../lib/install/index.ts";
import { invocation } from "../invocation.ts";
import { featureChoice, type FeatureOptions, featureOptions, isLocked } from "../options.ts";
import { showInstall } from "../output/changes.ts";
import { hasWarned, reporter } from "../output/reporter.ts";
import { inProject } from "../setup.ts";

export function define(command: Command): void {
  command.option("--copy", "put copies in target/cogs, in place of links to the store");
  featureOptions(command).action((options: FeatureOptions & { readonly copy?: boolean }) => {
    const leaveFingerprint = startFingerprint(invocation());
    return inProject(options, async ({ context, project, lock }) => {
      const result = await syncProject(context, project, lock, {
        goal: "install",
        features: featureChoice(options),
        locked: isLocked(options),
        placing: options.copy ? "copy" : "link",
      });
      const obstacle = hasWarned()
        ? "it has a warning to give"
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

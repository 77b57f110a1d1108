import type { Command } from "commander";
import { syncProject } from "../../lib/install/index.ts";
import { featureChoice, type FeatureOptions, featureOptions, isLocked } from "../options.ts";
import { showInstall } from "../output/changes.ts";
import { inProject } from "../setup.ts";

export function define(command: Command): void {
  featureOptions(command).action((options: FeatureOptions) =>
    inProject(options, async ({ context, project, lock }) => {
      const result = await syncProject(context, project, lock, {
        goal: "install",
        features: featureChoice(options),
        locked: isLocked(options),
      });
      showInstall(lock, result);
    }),
  );
}

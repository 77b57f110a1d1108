import type { Command } from "commander";
import { syncProject } from "../../lib/install/index.ts";
import { DEFAULT_FEATURES, isLocked, type LockOptions, lockOptions } from "../options.ts";
import { showInstall } from "../output/changes.ts";
import { inProject } from "../setup.ts";

export function define(command: Command): void {
  lockOptions(command).action((options: LockOptions) =>
    inProject(options, async ({ context, project, lock }) => {
      const result = await syncProject(context, project, lock, {
        goal: "install",
        features: DEFAULT_FEATURES,
        locked: isLocked(options),
      });
      showInstall(lock, result);
    }),
  );
}

import type { Command } from "commander";
import { syncProject } from "../../lib/install/index.ts";
import { DEFAULT_FEATURES, isLocked, type LockOptions, lockOptions } from "../options.ts";
import { showLockChanges } from "../output/changes.ts";
import { reporter } from "../output/reporter.ts";
import { inProject } from "../setup.ts";

export function define(command: Command): void {
  lockOptions(command).action((options: LockOptions) =>
    inProject(options, async ({ context, project, lock }) => {
      const result = await syncProject(context, project, lock, {
        goal: "lock",
        features: DEFAULT_FEATURES,
        locked: isLocked(options),
      });
      showLockChanges(lock, result);
      if (lock.saved && result.changes.length === 0) reporter.status("Up to date", lock.path);
    }),
  );
}

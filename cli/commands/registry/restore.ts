import type { Command } from "commander";
import { restoreRegistry, type StorageOptions } from "../../../registry-server/index.ts";
import { reporter } from "../../output/reporter.ts";
import { describeBackup } from "./backup.ts";
import { withStorageOptions } from "./storage-options.ts";

export function defineRestore(command: Command): void {
  withStorageOptions(command)
    .description("fill an empty registry, on any storage, from a backup")
    .argument("<dir>", "the backup's folder")
    .action(async (folder: string, options: StorageOptions) => {
      const contents = await restoreRegistry(options, folder);
      reporter.status("Restored", `${describeBackup(contents)} as of ${contents.created}`);
    });
}

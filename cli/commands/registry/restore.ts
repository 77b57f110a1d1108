import type { Command } from "commander";
import { restoreRegistry, type StorageOptions } from "../../../registry-server/index.ts";
import { note, reporter } from "../../output/reporter.ts";
import { describeBackup } from "./backup.ts";
import { withStorageOptions } from "./storage-options.ts";

export function defineRestore(command: Command): void {
  withStorageOptions(command)
    .description("fill an empty registry, on any storage, from a backup")
    .argument("<dir>", "the backup's folder")
    .action(async (folder: string, options: StorageOptions) => {
      const contents = await restoreRegistry(options, folder);
      reporter.status("Restored", `${describeBackup(contents)} as of ${contents.created}`);
      note(
        "If the registry took any write after that, run `cog registry log-key reset` before it serves again: its log would contradict what clients have seen.",
      );
    });
}

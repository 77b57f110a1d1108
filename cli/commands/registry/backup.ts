import type { Command } from "commander";
import { byteSize, count } from "../../../lib/base/text/index.ts";
import {
  type BackupContents,
  backUpRegistry,
  type StorageOptions,
} from "../../../registry-server/index.ts";
import { reporter } from "../../output/reporter.ts";
import { withStorageOptions } from "./storage-options.ts";

export function defineBackup(command: Command): void {
  withStorageOptions(command)
    .description("copy the registry as it is at one moment, even while it serves")
    .argument("<dir>", "a new or empty folder")
    .action(async (folder: string, options: StorageOptions) => {
      const contents = await backUpRegistry(options, folder);
      reporter.status("Saved", `${describeBackup(contents)} to ${folder}`);
    });
}

export function describeBackup({ tables, blobs }: BackupContents): string {
  const rows = tables.reduce((sum, table) => sum + table.rows, 0);
  const bytes = [...tables, ...blobs].reduce((sum, { size }) => sum + size, 0);
  return `${count(rows, "row")} and ${count(blobs.length, "archive")} (${byteSize(bytes)})`;
}

import type { Command } from "commander";
import {
  exportRegistry,
  type LogKeyOptions,
  type StorageOptions,
} from "../../../registry-server/index.ts";
import { reporter } from "../../output/reporter.ts";
import { withLogKeyOption } from "./log-key.ts";
import { withStorageOptions } from "./storage-options.ts";

export function defineExport(command: Command): void {
  withLogKeyOption(withStorageOptions(command))
    .description("write a static mirror that any web server can serve")
    .argument("<dir>", "the folder to write, or to bring up to date")
    .action(async (folder: string, options: StorageOptions & LogKeyOptions) => {
      const { written, unchanged, removed } = await exportRegistry(options, folder);
      reporter.status(
        "Exported",
        `to ${folder}: ${written} written, ${unchanged} unchanged, ${removed} removed`,
      );
    });
}

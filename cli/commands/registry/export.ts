import type { Command } from "commander";
import { firstOf } from "../../../lib/base/text/index.ts";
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
      const { written, unchanged, removed, unproved } = await exportRegistry(options, folder);
      for (const path of firstOf(unproved))
        reporter.warn(
          `${path} does not match the log, so clients will refuse it; run \`cog registry check\``,
        );
      reporter.status(
        "Exported",
        `to ${folder}: ${written} written, ${unchanged} unchanged, ${removed} removed`,
      );
    });
}

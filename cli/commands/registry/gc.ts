import type { Command } from "commander";
import { byteSize, count } from "../../../lib/base/text/index.ts";
import { cleanRegistry, type StorageOptions } from "../../../registry-server/index.ts";
import { reporter } from "../../output/reporter.ts";
import { print, printJson } from "../../output/terminal.ts";
import { withStorageOptions } from "./storage-options.ts";

export function defineGc(command: Command): void {
  withStorageOptions(command)
    .description("remove archives that nothing refers to and that are over an hour old")
    .option("--dry-run", "only list them")
    .option("--json", "print the result as JSON")
    .action(clean);
}

async function clean(
  options: StorageOptions & { dryRun?: boolean; json?: boolean },
): Promise<void> {
  const { dryRun = false } = options;
  const orphans = await cleanRegistry(options, dryRun);
  if (options.json) printJson({ orphans, removed: !dryRun });
  else for (const { checksum } of orphans) print(checksum);
  const bytes = byteSize(orphans.reduce((sum, { size }) => sum + size, 0));
  const found = `${count(orphans.length, "orphaned archive")} (${bytes})`;
  reporter.status(dryRun ? "Would remove" : "Removed", found);
}

import type { Command } from "commander";
import { CogError } from "../../../lib/base/errors/index.ts";
import { count } from "../../../lib/base/text/index.ts";
import { checkRegistry, logUnlogged, type StorageOptions } from "../../../registry-server/index.ts";
import { reporter } from "../../output/reporter.ts";
import { print, printJson } from "../../output/terminal.ts";
import { withStorageOptions } from "./storage-options.ts";

export function defineCheck(command: Command): void {
  withStorageOptions(command)
    .description("verify every archive, every key history and the transparency log")
    .option("--json", "print the result as JSON")
    .option("--log-changes", "first log every entry that was changed without a leaf, as it now is")
    .action(check);
}

async function check(
  options: StorageOptions & { json?: boolean; logChanges?: boolean },
): Promise<void> {
  if (options.logChanges)
    for (const subject of await logUnlogged(options)) reporter.status("Logged", subject);
  const checked = await checkRegistry(options);
  const { archives, histories, leaves, problems } = checked;
  if (options.json) printJson(checked);
  else for (const { subject, problem } of problems) print(`${subject}: ${problem}`);
  if (problems.length > 0) {
    throw new CogError("damaged-data", `the registry has ${count(problems.length, "problem")}`, {
      hint: "copy the archives back from a backup's blobs/, or restore the backup; `--log-changes` logs a change that you know to be right",
    });
  }
  reporter.status(
    "Checked",
    `${count(archives, "archive")}; key histories: ${histories}; log entries: ${leaves}`,
  );
}

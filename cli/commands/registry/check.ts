import type { Command } from "commander";
import { CogError } from "../../../lib/base/errors/index.ts";
import { count } from "../../../lib/base/text/index.ts";
import { checkRegistry, type StorageOptions } from "../../../registry-server/index.ts";
import { reporter } from "../../output/reporter.ts";
import { print, printJson } from "../../output/terminal.ts";
import { withStorageOptions } from "./storage-options.ts";

export function defineCheck(command: Command): void {
  withStorageOptions(command)
    .description("verify every archive's size and hash, and every key history")
    .option("--json", "print the result as JSON")
    .action(check);
}

async function check(options: StorageOptions & { json?: boolean }): Promise<void> {
  const checked = await checkRegistry(options);
  const { archives, histories, problems } = checked;
  if (options.json) printJson(checked);
  else for (const { subject, problem } of problems) print(`${subject}: ${problem}`);
  if (problems.length > 0) {
    throw new CogError("damaged-data", `the registry has ${count(problems.length, "problem")}`, {
      hint: "copy the archives back from a backup's blobs/, or restore the backup",
    });
  }
  reporter.status("Checked", `${count(archives, "archive")}; key histories: ${histories}`);
}

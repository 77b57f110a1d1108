import type { Command } from "commander";
import {
  ADVISORIES_PATH,
  readAdvisoryFile,
  type Receipt,
  ReceiptSchema,
  type Submission,
} from "../../../lib/formats/advisory/index.ts";
import type { StorageOptions } from "../../../registry-server/index.ts";
import { type NetworkOptions, registryOption } from "../../options.ts";
import { reporter } from "../../output/reporter.ts";
import { openContext } from "../../setup.ts";
import { withOptionalStorage } from "../registry/storage-options.ts";

type Options = NetworkOptions & StorageOptions;

export function define(command: Command): void {
  withOptionalStorage(registryOption(command.command("publish")), "registry")
    .description("publish, update or withdraw an advisory")
    .argument("<file>", "one advisory in OSV's JSON format")
    .action(async (file: string, options: Options) => {
      const submission = await readAdvisoryFile(file);
      const { id, updated } = await publish(submission, options);
      reporter.status(updated ? "Updated" : "Published", `${id} for ${submission.cogs.join(", ")}`);
    });
}

async function publish(submission: Submission, options: Options): Promise<Receipt> {
  if ((options.data ?? options.database ?? options.blobs) !== undefined) {
    const { addAdvisory } = await import("../../../registry-server/index.ts");
    return addAdvisory(options, submission);
  }
  const { connection } = openContext(options).registry();
  connection.requireToken();
  const json: unknown = JSON.parse(submission.json);
  return connection.call({ method: "POST", path: ADVISORIES_PATH, json }, ReceiptSchema);
}

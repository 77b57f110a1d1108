import { type Command, Option } from "commander";
import {
  ADVISORIES_PATH,
  readAdvisoryFile,
  type Receipt,
  ReceiptSchema,
  type Submission,
} from "../../../lib/advisory/index.ts";
import { type NetworkOptions, registryOption } from "../../options.ts";
import { reporter } from "../../output/reporter.ts";
import { openContext } from "../../setup.ts";

interface Options extends NetworkOptions {
  readonly data?: string;
}

export function define(command: Command): void {
  const data = new Option("--data <dir>", "as the operator: write to the registry's data folder");
  registryOption(command.command("publish"))
    .description("Publish, update or withdraw an advisory")
    .argument("<file>", "one advisory in OSV's JSON format")
    .addOption(data.conflicts("registry"))
    .action(async (file: string, options: Options) => {
      const submission = await readAdvisoryFile(file);
      const { id, updated } = await publish(submission, options);
      reporter.status(updated ? "Updated" : "Published", `${id} for ${submission.cogs.join(", ")}`);
    });
}

async function publish(submission: Submission, options: Options): Promise<Receipt> {
  const { data } = options;
  if (data !== undefined) {
    const { addAdvisory } = await import("../../../registry-server/index.ts");
    return addAdvisory({ data }, submission);
  }
  const { connection } = openContext(options).registry();
  connection.requireToken();
  const json: unknown = JSON.parse(submission.json);
  return connection.call({ method: "POST", path: ADVISORIES_PATH, json }, ReceiptSchema);
}

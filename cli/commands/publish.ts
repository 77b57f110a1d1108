import type { Command } from "commander";
import { currentCog } from "../../lib/project/index.ts";
import { publish } from "../../lib/publish/index.ts";
import { type NetworkOptions, registryOption } from "../options.ts";
import { inProject } from "../setup.ts";

export interface PublishOptions extends NetworkOptions {
  readonly dryRun?: boolean;
  readonly allowDirty?: boolean;
  readonly artifacts?: string;
}

/** The options that `cog workspace publish` has too. */
export function publishOptions(command: Command): Command {
  return registryOption(command)
    .option("--dry-run", "pack and check, but do not upload")
    .option("--allow-dirty", "publish files that git has not committed");
}

export function define(command: Command): void {
  publishOptions(command)
    .option("--artifacts <dir>", "take vbc/, metadata/, proofs/ and docs/html/ from here")
    .action((options: PublishOptions) =>
      inProject(options, ({ context, project }) =>
        publish({ ...options, context, project, cogs: [currentCog(project)], resume: false }),
      ),
    );
}

import { type Command, InvalidArgumentError } from "commander";
import { messageOf } from "../../lib/base/errors/index.ts";
import { checkBreakingReason } from "../../lib/formats/manifest/index.ts";
import { currentCog } from "../../lib/project/index.ts";
import { publish } from "../../lib/publish/index.ts";
import { type NetworkOptions, registryOption } from "../options.ts";
import { inProject } from "../setup.ts";

export interface PublishOptions extends NetworkOptions {
  readonly dryRun?: boolean;
  readonly allowDirty?: boolean;
  readonly allowBreaking?: string;
  readonly artifacts?: string;
}

/** The options that `cog workspace publish` has too. */
export function publishOptions(command: Command): Command {
  return registryOption(command)
    .option("--dry-run", "pack and check, but do not upload")
    .option("--allow-dirty", "publish files that git has not committed")
    .option("--allow-breaking <reason>", "let the API break, and tell users why", parseReason);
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

function parseReason(text: string): string {
  // Taken as the reason, a `--dry-run` would publish for real.
  if (text.startsWith("--"))
    throw new InvalidArgumentError("Give a reason before the next option.");
  try {
    return checkBreakingReason(text);
  } catch (error) {
    throw new InvalidArgumentError(`Note that ${messageOf(error)}.`);
  }
}

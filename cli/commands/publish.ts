import { type Command, InvalidArgumentError } from "commander";
import { messageOf } from "../../lib/base/errors/index.ts";
import { checkBreakingReason } from "../../lib/formats/manifest/index.ts";
import {
  currentCog,
  type LocalCog,
  type MemberChoice,
  membersInFocus,
  type Project,
  withCurrent,
} from "../../lib/project/index.ts";
import { publish, selectMembers } from "../../lib/publish/index.ts";
import { memberOptions, type NetworkOptions, registryOption } from "../options.ts";
import { usageError } from "../output/failure.ts";
import { reporter } from "../output/reporter.ts";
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
  memberOptions(publishOptions(command))
    .option("--artifacts <dir>", "take vbc/, metadata/, proofs/ and docs/html/ from here")
    .action((options: PublishOptions & MemberChoice) =>
      inProject(options, ({ context, project }) => {
        const cogs = cogsToPublish(project, options);
        if (cogs.length > 1 && options.artifacts !== undefined)
          throw usageError("`--artifacts` goes with one cog", "name it with `--package`");
        const resume = options.workspace ?? cogs.length > 1;
        return publish({ ...options, context, project, cogs, resume });
      }),
    );
}

/** A release is for ever, so several are published only where a flag names them. */
function cogsToPublish(project: Project, choice: MemberChoice): readonly LocalCog[] {
  if (choice.workspace) return selectMembers(project, ["*"], reporter);
  return choice.package
    ? membersInFocus(project, choice)
    : [currentCog(withCurrent(project, undefined))];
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

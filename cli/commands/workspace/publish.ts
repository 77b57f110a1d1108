import { type Command, Option } from "commander";
import { publish, selectMembers } from "../../../lib/publish/index.ts";
import { usageError } from "../../output/failure.ts";
import { inProject } from "../../setup.ts";
import { type PublishOptions, publishOptions } from "../publish.ts";

interface Options extends PublishOptions {
  readonly all?: boolean;
  readonly filter?: readonly string[];
}

export function definePublish(command: Command): void {
  const collect = (glob: string, earlier: readonly string[] = []): string[] => [...earlier, glob];
  publishOptions(command)
    .description("check members, then publish them in dependency order")
    .addOption(new Option("--all", "every member without `publish = false`").conflicts("filter"))
    .option("--filter <glob>", "the members whose names match; may be repeated", collect)
    .action(publishMembers);
}

function publishMembers({ all, filter, ...options }: Options): Promise<void> {
  const globs = all ? ["*"] : filter;
  if (globs === undefined)
    throw usageError(
      "no members were chosen",
      'add `--all`, or a filter such as `--filter "api-*"`',
    );
  return inProject(options, ({ context, project }) => {
    const cogs = selectMembers(project, globs, context.reporter);
    return publish({ ...options, context, project, cogs, resume: true });
  });
}

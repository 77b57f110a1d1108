import type { Command } from "commander";
import { describeChange } from "../../lib/public-api/index.ts";
import { type Comparison, compareApis } from "../../lib/publish/index.ts";
import { currentCog, findProject, type LocalCog, withCurrent } from "../../lib/project/index.ts";
import { count } from "../../lib/base/text/index.ts";
import { startFolder } from "../folders.ts";
import {
  type JsonOption,
  type MemberOption,
  memberOption,
  type NetworkOptions,
  registryOption,
} from "../options.ts";
import { print, printJson } from "../output/terminal.ts";
import { openUserProject } from "../settings.ts";
import { openContext } from "../setup.ts";

export function define(command: Command): void {
  memberOption(registryOption(command))
    .argument(
      "[before]",
      "a version, NAME@VERSION, .cog file or folder (default: the last release)",
    )
    .argument("[after]", "the same (default: the working folder)")
    .option("--json", "print JSON")
    .action(diff);
}

async function diff(
  before: string | undefined,
  after: string | undefined,
  options: NetworkOptions & JsonOption & MemberOption,
): Promise<void> {
  const member =
    options.package === undefined
      ? undefined
      : currentCog(withCurrent(openUserProject(), options.package));
  // Found on demand, since two releases or archives can be compared without a project.
  const here = (): LocalCog => member ?? currentCog(findProject(startFolder()));
  const comparison = await compareApis(openContext(options), here, [before, after]);
  if (options.json) return printJson(comparison);
  const { changes, nextVersion } = comparison;
  print(`${label(comparison.before)} -> ${label(comparison.after)}`);
  if (changes.length === 0) return print("the public API is the same");
  for (const kind of ["breaking", "compatible"]) {
    const listed = changes.filter(({ breaking }) => breaking === (kind === "breaking"));
    if (listed.length === 0) continue;
    print(
      [`\n${count(listed.length, `${kind} change`)}`, ...listed.flatMap(describeChange)].join(
        "\n  ",
      ),
    );
  }
  if (nextVersion) print(`\nthese changes need version ${nextVersion} or later`);
}

function label({ name, version, source }: Comparison["before"]): string {
  return `${name} ${version} (${source})`;
}

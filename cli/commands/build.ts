import { type Command, InvalidArgumentError } from "commander";
import type { BuildResult } from "../../lib/build/index.ts";
import { count } from "../../lib/base/text/index.ts";
import { Compiler } from "../../lib/build/toolchain/index.ts";
import {
  build,
  type CompileOptions,
  installFirst,
  profileOf,
  profileOptions,
  word,
} from "../compiling.ts";
import { featureOptions, type JsonOption, memberOptions } from "../options.ts";
import { reporter } from "../output/reporter.ts";
import { print, printJson } from "../output/terminal.ts";
import { inProject, type OpenProject } from "../setup.ts";

const BUILD_FORMAT = 1;

type BuildOptions = CompileOptions & JsonOption;

export function define(command: Command): void {
  profileOptions(command)
    .option("--target <triple>", "the machine to compile for (default: this one)", word)
    .option("-j, --jobs <n>", "compilers at once (default: the number of cores)", positive);
  featureOptions(memberOptions(command))
    .option("--json", "print JSON")
    .action((options: BuildOptions) =>
      inProject(options, (open) =>
        open.context.store.whileInUse(() => buildAndShow(open, options)),
      ),
    );
}

async function buildAndShow(open: OpenProject, options: BuildOptions): Promise<void> {
  const [profile, target] = [profileOf(options), options.target ?? null];
  const compiler = await Compiler.find(open.context.home);
  const result = await build(await installFirst(open, options), compiler, options, "outputs");
  showSummary(profile, result);
  if (options.json) printJson({ format: BUILD_FORMAT, profile, target, ...result });
  else for (const { member, folder } of result.cogs) if (member) print(folder);
}

function showSummary(profile: string, { cogs, withoutOutput }: BuildResult): void {
  const fresh = cogs.filter(({ compiled }) => compiled).length;
  const rest = withoutOutput.length > 0 ? `, ${withoutOutput.length} without an output` : "";
  reporter.status(
    "Finished",
    `${profile}: ${count(fresh, "cog")} compiled, ${cogs.length - fresh} reused${rest}`,
  );
}

function positive(text: string): number {
  if (/^[1-9]\d{0,3}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number from 1 to 9999.");
}

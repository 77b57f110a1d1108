import type { Command } from "commander";
import type { CompileOptions } from "../compiling.ts";
import { compileEach } from "../foreground.ts";
import { featureOptions, memberOptions } from "../options.ts";

export function define(command: Command): void {
  command.option("-r, --release", "use the `release` profile");
  featureOptions(memberOptions(command))
    .argument("[args...]", "after `--`, arguments for `verum test`, such as `--filter NAME`")
    .action((args: readonly string[], options: CompileOptions) =>
      compileEach("test", options.release ? ["--release", ...args] : args, options),
    );
}

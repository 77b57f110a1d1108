import type { Command } from "commander";
import type { CompileOptions } from "../compiling.ts";
import { compileEach } from "../foreground.ts";
import { featureOptions, memberOptions } from "../options.ts";

export function define(command: Command): void {
  featureOptions(memberOptions(command))
    .argument("[args...]", "after `--`, arguments for `verum check`")
    .action((args: readonly string[], options: CompileOptions) =>
      compileEach("check", args, options),
    );
}

import { resolve } from "node:path";
import type { Command } from "commander";
import { scaffold } from "../../lib/project/index.ts";
import { reporter } from "../output/reporter.ts";

interface Options {
  readonly name?: string;
  readonly lib?: boolean;
}

export function define(command: Command): void {
  command
    .argument("[folder]", "where to start it", ".")
    .option("--name <name>", "the cog's name (default: the folder's)")
    .option("--lib", "a library, not a program")
    .action((path: string, options: Options) => {
      const folder = resolve(path);
      const kind = options.lib ? "library" : "program";
      reporter.status(
        "Created",
        `the ${kind} \`${scaffold(folder, kind, options.name)}\` in ${folder}`,
      );
    });
}

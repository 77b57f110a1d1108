import type { Command } from "commander";
import { whoami } from "../../lib/publish/account/index.ts";
import { type JsonOption, type NetworkOptions, registryOption } from "../options.ts";
import { inert, print, printJson } from "../output/terminal.ts";
import { showTokens } from "../output/tokens.ts";
import { openContext } from "../setup.ts";

export function define(command: Command): void {
  registryOption(command)
    .option("--json", "print JSON")
    .action(async (options: NetworkOptions & JsonOption) => {
      const context = openContext(options);
      const registry = context.registries.current;
      const { user, token } = await whoami(context);
      if (options.json) return printJson({ registry, user, token });
      print(`${inert(user)} at ${registry}`);
      showTokens([token]);
    });
}

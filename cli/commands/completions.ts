import { Argument, type Command } from "commander";
import { completionScript, type Shell, SHELLS } from "../output/completions.ts";
import { print } from "../output/terminal.ts";

export function define(command: Command, wholeProgram: () => Promise<Command>): void {
  command.addArgument(new Argument("<shell>").choices(SHELLS)).action(async (shell: Shell) => {
    print(completionScript(shell, await wholeProgram()));
  });
}

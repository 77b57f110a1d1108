import { Command, CommanderError } from "commander";
import packageJson from "../package.json" with { type: "json" };
import { COMMANDS } from "./command-list.ts";
import { USAGE_EXIT } from "./output/failure.ts";
import { inert } from "./output/terminal.ts";

/** The command tree, with arguments and actions loaded only for the commands that `wanted` picks. */
export async function buildProgram(wanted: (name: string) => boolean): Promise<Command> {
  const program = new Command("cog")
    .description("The package manager and registry for Verum cogs")
    .version(`cog ${packageJson.version}`, "-V, --version", "print the version")
    .helpOption("-h, --help", "print help")
    .helpCommand("help [command]", "print a command's help")
    .enablePositionalOptions()
    .showHelpAfterError("\nhint: add `--help` to see the usage")
    .configureOutput({ outputError: (text, write) => write(inert(text)) })
    .exitOverride();
  for (const { name, group, summary, load } of COMMANDS) {
    const command = program
      .command(name)
      .helpGroup(`${group}:`)
      .summary(summary)
      .description(summary);
    if (wanted(name)) (await load()).define(command, () => buildProgram(() => true));
  }
  return program;
}

export async function run(args: readonly string[]): Promise<void> {
  const named = args[0] === "help" ? args[1] : args[0];
  const program = await buildProgram((name) => name === named);
  try {
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error.exitCode === 0 ? 0 : USAGE_EXIT;
  }
}

import type { Command } from "commander";
import { readCommandLine, wordsToParse } from "../../cli/command-line.ts";
import { fullName } from "../../cli/examples.ts";
import { buildProgram } from "../../cli/program.ts";

export function everyCommand(command: Command): Command[] {
  return [command, ...command.commands.flatMap(everyCommand)];
}

/** Splits as a shell does, for lines with nothing but double quotes and a last `>`. */
export function split(line: string): string[] {
  const words = line.replace(/ > \S+$/, "").match(/"[^"]*"|\S+/g) ?? [];
  return words.map((word) => word.replaceAll('"', ""));
}

/** What the real parser hands to a command's action, which is not run. It throws on wrong usage. */
export async function parse(line: string) {
  const program = await buildProgram(() => true);
  const read = readCommandLine(program, split(line).slice(1));
  const { command } = read;
  if (command.commands.length === 0) command.action(() => {});
  await program.parseAsync(wordsToParse(read), { from: "user" });
  return { name: fullName(command), args: command.args, options: command.opts() };
}

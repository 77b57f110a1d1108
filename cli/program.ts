import { Command, CommanderError, Option } from "commander";
import packageJson from "../package.json" with { type: "json" };
import { type CommandLine, firstName, readCommandLine, wordsToParse } from "./command-line.ts";
import { COMMANDS } from "./command-list.ts";
import { examplesOf } from "./examples.ts";
import { enterFolder, useManifest } from "./folders.ts";
import {
  COMMON_OPTIONS,
  FORWARDED_OPTIONS,
  type GivenOption,
  type GlobalOption,
  setUpOutput,
  valuesOf,
} from "./global-options.ts";
import { USAGE_EXIT } from "./output/failure.ts";
import { writeLine } from "./output/reporter.ts";
import { inert } from "./output/terminal.ts";

export const COMMON_HEADING = "Options of every command:";

const UNKNOWN_WORD = /^commander\.(unknownCommand|unknownOption|excessArguments)$/;

/** The command tree, with arguments and actions loaded only for the commands that `wanted` picks. */
export async function buildProgram(wanted: (name: string) => boolean): Promise<Command> {
  const program = new Command("cog")
    .description("The package manager and registry for Verum cogs")
    .version(`cog ${packageJson.version}`, "-V, --version", "print the version")
    .helpOption("-h, --help", "print help")
    .helpCommand("help [command...]", "print a command's help")
    .enablePositionalOptions()
    // `showUsageError` prints them.
    .configureOutput({ outputError: () => {} })
    .addHelpText("afterAll", ({ command }) => ["\nExamples:", ...examplesOf(command)].join("\n  "))
    .exitOverride();
  addCommonOptions(program);
  addOptions(
    program,
    FORWARDED_OPTIONS,
    "Options that may also come before a command that has them:",
  );
  for (const { name, alias, group, summary, load } of COMMANDS) {
    const command = program
      .command(name)
      .helpGroup(`${group}:`)
      .summary(summary)
      .description(summary);
    if (alias) command.alias(alias);
    if (!wanted(name)) continue;
    (await load()).define(command, () => buildProgram(() => true));
    addCommonOptions(command);
  }
  return program;
}

function addCommonOptions(command: Command): void {
  addOptions(command, COMMON_OPTIONS, COMMON_HEADING);
  command.commands.forEach(addCommonOptions);
}

function addOptions(command: Command, options: readonly GlobalOption[], heading: string): void {
  for (const { long, short, value, choices, description } of options) {
    if (command.options.some((own) => own.long === long)) continue;
    const flags = `${short ? `${short}, ` : ""}${long}${value ? ` <${value}>` : ""}`;
    const option = new Option(flags, description).helpGroup(heading);
    command.addOption(choices ? option.choices(choices) : option);
  }
}

export async function run(args: readonly string[]): Promise<void> {
  const program = await programFor(firstName(args));
  const line = readCommandLine(program, args);
  obeyCommonOptions(line.command);
  try {
    await program.parseAsync(wordsToParse(line), { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return;
    process.exitCode = USAGE_EXIT;
    if (error.code !== "commander.help") await showUsageError(error, line);
  }
}

function programFor(word: string | undefined): Promise<Command> {
  const named = COMMANDS.find(({ name, alias = name }) => word === name || word === alias);
  return buildProgram((name) => name === named?.name);
}

function obeyCommonOptions(command: Command): void {
  const given: GivenOption[] = [];
  for (const option of COMMON_OPTIONS)
    command.on(`option:${option.long.slice(2)}`, (value?: string) => given.push({ option, value }));
  command.hook("preAction", () => {
    setUpOutput(given);
    enterFolder(valuesOf(given, "--directory"));
    valuesOf(given, "--manifest-path").forEach(useManifest);
  });
}

async function showUsageError({ code, message }: CommanderError, line: CommandLine): Promise<void> {
  const { hintForHabit } = await import("./habits.ts");
  const loadInstall = async (): Promise<Command> =>
    readCommandLine(await programFor("install"), ["install"]).command;
  const habit = UNKNOWN_WORD.test(code) ? await hintForHabit(line, loadInstall) : undefined;
  // The parser's guess by spelling would offer `install` for `uninstall`.
  const problem =
    habit && code === "commander.unknownCommand"
      ? message.replace(/\n\(Did you mean .*$/, "")
      : message;
  const hint = habit ?? "add `--help` to see the usage";
  writeLine(inert(`${problem}\n\nhint: ${hint}`));
}

import type { Command, Option } from "commander";
import { examplesOf, fullName } from "../../cli/examples.ts";
import { COMMON_HEADING } from "../../cli/program.ts";
import { page, prose, table } from "./markdown.ts";

const INTRODUCTION = `\`cog help COMMAND\` prints the same text, and \`cog --version\` prints the version. Data goes to stdout,
and progress and errors go to stderr. The exit status is 0 for success, 1 for a failure and 2 for wrong usage.`;

const COMMON_NOTE = `They may stand before or after the command's name, as may \`--registry\`, \`--offline\`, \`--locked\` and \`--frozen\`
for a command that has them. [The command line](../guides/command-line.md) says more.`;

export function commandsPage(program: Command): string {
  const groups = [...new Set(program.commands.map((command) => command.helpGroup()))];
  const contents = groups.map((group) => {
    const members = program.commands.filter((command) => command.helpGroup() === group);
    return `- **${group}** ${members.map(linkTo).join(", ")}`;
  });
  const sections = program.commands.flatMap((command) => section(command, "##"));
  return page("Commands", "cli/", [
    INTRODUCTION,
    contents.join("\n"),
    ...commonOptions(program),
    ...sections,
  ]);
}

function commonOptions(program: Command): string[] {
  const help = program.createHelp();
  const rows = program.options
    .filter(isCommon)
    .map((option) => [`\`${help.optionTerm(option)}\``, prose(help.optionDescription(option))]);
  return ["## Options of every command", table(["Option", "Meaning"], rows), COMMON_NOTE];
}

function isCommon({ helpGroupHeading }: Option): boolean {
  return helpGroupHeading === COMMON_HEADING;
}

function linkTo(command: Command): string {
  return `[\`${command.name()}\`](#${fullName(command).replaceAll(" ", "-")})`;
}

/** The blocks for `command`, followed by those for its subcommands. */
function section(command: Command, heading: string): string[] {
  const help = command.createHelp();
  const terms = [
    ...help
      .visibleArguments(command)
      .map((argument) => [help.argumentTerm(argument), help.argumentDescription(argument)]),
    ...command.options
      .filter((option) => !option.hidden && !isCommon(option))
      .map((option) => [help.optionTerm(option), help.optionDescription(option)]),
  ];
  const rows = terms.map(([term, meaning = ""]) => [`\`${term}\``, prose(meaning)]);
  return [
    `${heading} \`${fullName(command)}\``,
    prose(sentence(command.description())),
    command.commands.length > 0
      ? `Subcommands: ${command.commands.map(linkTo).join(", ")}.`
      : `\`\`\`text\n${help.commandUsage(command)}\n\`\`\``,
    ...(rows.length > 0 ? [table(["Argument or option", "Meaning"], rows)] : []),
    ...(command.commands.length > 0 ? [] : [`\`\`\`sh\n${examplesOf(command).join("\n")}\n\`\`\``]),
    ...command.commands.flatMap((child) => section(child, `${heading}#`)),
  ];
}

function sentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

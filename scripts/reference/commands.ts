import type { Command } from "commander";
import { page, prose, table } from "./markdown.ts";

const INTRODUCTION = `\`cog help COMMAND\` prints the same text, and \`cog --version\` prints the version. Data goes to stdout,
and progress and errors go to stderr. The exit status is 0 for success, 1 for a failure and 2 for wrong usage.`;

export function commandsPage(program: Command): string {
  const groups = [...new Set(program.commands.map((command) => command.helpGroup()))];
  const contents = groups.map((group) => {
    const members = program.commands.filter((command) => command.helpGroup() === group);
    return `- **${group}** ${members.map(linkTo).join(", ")}`;
  });
  const sections = program.commands.flatMap((command) => section(command, "##"));
  return page("Commands", "cli/", [INTRODUCTION, contents.join("\n"), ...sections]);
}

function fullName(command: Command): string {
  return command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();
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
      .filter(({ hidden }) => !hidden)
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
    ...command.commands.flatMap((child) => section(child, `${heading}#`)),
  ];
}

function sentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

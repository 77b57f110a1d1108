// Shell completion scripts, made from the command tree so that they cannot fall behind it.

import type { Command } from "commander";
import { COMMON_OPTIONS, FORWARDED_OPTIONS } from "../global-options.ts";

export const SHELLS = ["bash", "zsh", "fish"] as const;
export type Shell = (typeof SHELLS)[number];

/** A command such as `cog registry user`, or a flag with choices, with the words that may follow it. */
interface CommandNode {
  readonly path: string;
  readonly words: readonly (readonly [word: string, description: string])[];
  /** Its arguments have no fixed choices, so file names are offered too. */
  readonly takesFiles: boolean;
}

/** The word after one of these flags is its value, even if a command has that name. */
const VALUE_OPTIONS = [...COMMON_OPTIONS, ...FORWARDED_OPTIONS].filter(({ value }) => value);
const VALUE_FLAGS = VALUE_OPTIONS.flatMap(flagsOf);

export function completionScript(shell: Shell, program: Command): string {
  const values = VALUE_OPTIONS.flatMap(({ long, choices }) =>
    choices
      ? [{ path: long, words: choices.map((one) => [one, ""] as const), takesFiles: false }]
      : [],
  );
  return { bash, zsh, fish }[shell]([...nodesOf(program, program.name()), ...values]);
}

function nodesOf(command: Command, path: string): CommandNode[] {
  const choices = command.registeredArguments.flatMap(({ argChoices }) => argChoices ?? []);
  const words = [
    ...command.commands.flatMap((child) =>
      namesOf(child).map((name) => [name, child.summary() || child.description()] as const),
    ),
    ...choices.map((choice) => [choice, ""] as const),
    ...command
      .createHelp()
      .visibleOptions(command)
      .flatMap((option) => flagsOf(option).map((flag) => [flag, option.description] as const)),
  ];
  const here = { path, words, takesFiles: command.commands.length === 0 && choices.length === 0 };
  const below = command.commands.flatMap((child) =>
    namesOf(child).flatMap((name) => nodesOf(child, `${path} ${name}`)),
  );
  return [here, ...below];
}

function namesOf(command: Command): string[] {
  return [command.name(), ...command.aliases()];
}

function flagsOf({ long, short }: { readonly long?: string; readonly short?: string }): string[] {
  return [long, short].filter((flag) => flag !== undefined);
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** The same in bash and zsh: follows the typed `words` down the tree, into `$place`, which ends as the flag if a value comes next. */
function findCommand(nodes: readonly CommandNode[], words: string): string {
  return `  local place=cog word flag=
  for word in ${words}; do
    if [ -n "$flag" ]; then flag=; continue; fi
    case "$place $word" in
      ${VALUE_FLAGS.map((flag) => `*${quoted(` ${flag}`)}`).join("|")}) flag=$word ;;
      ${nodes.map(({ path }) => quoted(path)).join("|")}) place="$place $word" ;;
    esac
  done
  place=\${flag:-$place}`;
}

function bash(nodes: readonly CommandNode[]): string {
  const cases = nodes.map(
    ({ path, words }) =>
      `    ${quoted(path)}) choices=${quoted(words.map(([word]) => word).join(" "))} ;;`,
  );
  return `_cog() {
${findCommand(nodes, '"${COMP_WORDS[@]:1:COMP_CWORD-1}"')}
  local choices
  case "$place" in
${cases.join("\n")}
  esac
  COMPREPLY=($(compgen -W "$choices" -- "\${COMP_WORDS[COMP_CWORD]}"))
}
complete -o default -F _cog cog`;
}

function zsh(nodes: readonly CommandNode[]): string {
  const cases = nodes.map(
    ({ path, words }) =>
      `    ${quoted(path)}) choices=(${words.map(([word, about]) => quoted(`${word}:${about}`)).join(" ")}) ;;`,
  );
  return `#compdef cog
_cog() {
${findCommand(nodes, '"${(@)words[2,CURRENT-1]}"')}
  local -a choices
  case "$place" in
${cases.join("\n")}
  esac
  _describe cog choices || _files
}
if [ "$funcstack[1]" = _cog ]; then _cog "$@"; else compdef _cog cog; fi`;
}

function fish(nodes: readonly CommandNode[]): string {
  const rules = nodes.flatMap(({ path, words, takesFiles }) => {
    const rule = `complete -c cog -n ${quoted(`__cog_at ${path}`)}${takesFiles ? "" : " -f"}`;
    return words.map(([word, about]) => {
      const kind = word.startsWith("--") ? "-l" : word.startsWith("-") ? "-s" : "-a";
      return `${rule} ${kind} ${word.replace(/^-+/, "")} -d ${quoted(about)}`;
    });
  });
  return `function __cog_at
  set -l place cog
  set -l flag
  for word in (commandline -opc)[2..-1]
    if set -q flag[1]
      set flag
    else if contains -- $word ${VALUE_FLAGS.join(" ")}
      set flag $word
    else if contains -- "$place $word" ${nodes.map(({ path }) => quoted(path)).join(" ")}
      set place "$place $word"
    end
  end
  set -q flag[1]; and set place $flag
  contains -- "$place" "$argv"
end
${rules.join("\n")}`;
}

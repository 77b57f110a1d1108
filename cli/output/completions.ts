// Shell completion scripts, made from the command tree so that they cannot fall behind it.

import type { Command } from "commander";

export const SHELLS = ["bash", "zsh", "fish"] as const;
export type Shell = (typeof SHELLS)[number];

/** A command such as `cog registry user`, with the words that may follow it. */
interface CommandNode {
  readonly path: string;
  readonly words: readonly (readonly [word: string, description: string])[];
  /** Its arguments have no fixed choices, so file names are offered too. */
  readonly takesFiles: boolean;
}

export function completionScript(shell: Shell, program: Command): string {
  return { bash, zsh, fish }[shell](nodesOf(program, program.name()));
}

function nodesOf(command: Command, path: string): CommandNode[] {
  const choices = command.registeredArguments.flatMap(({ argChoices }) => argChoices ?? []);
  const words = [
    ...command.commands.map(
      (child) => [child.name(), child.summary() || child.description()] as const,
    ),
    ...choices.map((choice) => [choice, ""] as const),
    ...command
      .createHelp()
      .visibleOptions(command)
      .flatMap(({ long, description }) => (long ? [[long, description] as const] : [])),
  ];
  const here = { path, words, takesFiles: command.commands.length === 0 && choices.length === 0 };
  return [here, ...command.commands.flatMap((child) => nodesOf(child, `${path} ${child.name()}`))];
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** The same in bash and zsh: follows the typed `words` down the tree, into `$place`. */
function findCommand(nodes: readonly CommandNode[], words: string): string {
  return `  local place=cog word
  for word in ${words}; do
    case "$place $word" in
      ${nodes.map(({ path }) => quoted(path)).join("|")}) place="$place $word" ;;
    esac
  done`;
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
    return words.map(
      ([word, about]) =>
        `${rule} ${word.startsWith("--") ? `-l ${word.slice(2)}` : `-a ${word}`} -d ${quoted(about)}`,
    );
  });
  return `function __cog_at
  set -l place cog
  for word in (commandline -opc)[2..-1]
    contains -- "$place $word" ${nodes.map(({ path }) => quoted(path)).join(" ")}; and set place "$place $word"
  end
  test "$place" = "$argv"
end
${rules.join("\n")}`;
}

// Puts a command line into the one order that the parser reads: the command's names, then its options.

import type { Command } from "commander";
import { COMMON_OPTIONS, type GivenOption, leadingOptions, wordsOf } from "./global-options.ts";

export interface CommandLine {
  /** The deepest command that the line names. */
  readonly command: Command;
  readonly names: readonly string[];
  /** The global options before and between the names. */
  readonly given: readonly GivenOption[];
  readonly rest: readonly string[];
  /** It has the form `cog help registry serve`. */
  readonly asksForHelp: boolean;
}

/** The first word that is neither a global option nor `help`. */
export function firstName(args: readonly string[]): string | undefined {
  const [first, ...after] = leadingOptions(args).rest;
  return first === "help" ? leadingOptions(after).rest[0] : first;
}

export function readCommandLine(program: Command, args: readonly string[]): CommandLine {
  const names: string[] = [];
  const given: GivenOption[] = [];
  let [command, rest, asksForHelp] = [program, args, false];
  while (command.commands.length > 0) {
    const leading = leadingOptions(rest);
    given.push(...leading.given);
    rest = leading.rest;
    const [word = ""] = rest;
    const child = command.commands.find((one) => [one.name(), ...one.aliases()].includes(word));
    if (child) {
      names.push(child.name());
      command = child;
    } else if (word === "help") asksForHelp = true;
    else break;
    rest = rest.slice(1);
  }
  return { command, names, given, rest, asksForHelp };
}

export function wordsToParse({ command, names, given, rest, asksForHelp }: CommandLine): string[] {
  const isGroup = command.commands.length > 0;
  if (asksForHelp && !(isGroup && rest.length > 0)) return [...names, "--help"];
  // A group has no action, so all that can follow is help, the version or an error.
  if (isGroup) return [...wordsOf(given), ...names, ...rest];
  return [...names, ...wordsOf(given), ...keepProgramsWords(command, rest)];
}

/** In `cog run input.txt -q`, the `-q` and all after it are the program's, as if they followed `--`. */
function keepProgramsWords(command: Command, words: readonly string[]): readonly string[] {
  if (command.name() !== "run") return words;
  let hasArgument = false;
  for (const [place, word] of withoutValues(command, words)) {
    if (!word.startsWith("-")) hasArgument = true;
    else if (hasArgument && isLeftToProgram(word)) return words.toSpliced(place, 0, "--");
  }
  return words;
}

/** `--verbose` is one of `cog run`'s own options, which count anywhere before `--`. */
function isLeftToProgram(word: string): boolean {
  return COMMON_OPTIONS.some(
    ({ long, short }) =>
      long !== "--verbose" && (word.split("=")[0] === long || word.slice(0, 2) === short),
  );
}

/** The flags and arguments before `--`, each with its place, without the values of `command`'s options. */
export function withoutValues(command: Command, words: readonly string[]): [number, string][] {
  const takesValue = (flag: string): boolean =>
    command.options.some(({ long, short, required }) => required && [long, short].includes(flag));
  const found: [number, string][] = [];
  for (let place = 0; place < words.length && words[place] !== "--"; place++) {
    const word = words[place] ?? "";
    found.push([place, word]);
    // Short flags may be joined, and the first that takes a value ends them.
    const flags = /^-\w+$/.test(word)
      ? word
          .slice(1)
          .split("")
          .map((letter) => `-${letter}`)
      : [word];
    if (flags.findIndex(takesValue) === flags.length - 1) place++;
  }
  return found;
}

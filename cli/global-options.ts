// The options that may stand before a command's name. The launcher reads them too, so this file does not load the parser.

import { CogError } from "../lib/base/errors/index.ts";
import { beQuiet, beVerbose } from "./output/reporter.ts";
import { COLOUR_CHOICES, chooseColour } from "./output/terminal.ts";

export interface GlobalOption {
  readonly long: string;
  readonly short?: string;
  /** What the help calls its value, if it takes one. */
  readonly value?: string;
  readonly choices?: readonly string[];
  readonly description: string;
}

/** Every command takes these. They say where it runs and what it shows, and change none of its decisions. */
export const COMMON_OPTIONS: readonly GlobalOption[] = [
  { long: "--quiet", short: "-q", description: "print only data, warnings and errors" },
  { long: "--verbose", short: "-v", description: "explain what an install decides, and why" },
  { long: "--color", value: "when", choices: COLOUR_CHOICES, description: "when to use colours" },
  {
    long: "--directory",
    short: "-C",
    value: "dir",
    description: "run as if started in this folder",
  },
  {
    long: "--manifest-path",
    value: "path",
    description: "work on the project of this verum.toml, and stay in this folder",
  },
];

/** These are passed on to the command, which refuses one that it cannot obey. */
export const FORWARDED_OPTIONS: readonly GlobalOption[] = [
  { long: "--registry", value: "name-or-url", description: "the registry to use" },
  { long: "--offline", description: "use only what is on this machine" },
  { long: "--locked", description: "fail if Verum.lock would have to change" },
  { long: "--frozen", description: "both --locked and --offline" },
];

export interface GivenOption {
  readonly option: GlobalOption;
  readonly value?: string | undefined;
}

interface Split {
  readonly given: readonly GivenOption[];
  readonly rest: readonly string[];
}

/** Splits off the global options that `words` starts with. A faulty one is left for the parser to report. */
export function leadingOptions(words: readonly string[]): Split {
  const given: GivenOption[] = [];
  for (let rest = words; ;) {
    const first = firstOption(rest);
    if (first === undefined) return { given, rest };
    given.push(first.given);
    rest = first.rest;
  }
}

function firstOption([word = "", ...after]: readonly string[]):
  | { given: GivenOption; rest: string[] }
  | undefined {
  if (!word.startsWith("-")) return undefined;
  const [, flag, attached] = /^(--[^=]+)(?:=(.*))?$/s.exec(word) ?? /^(-.)(.+)?$/s.exec(word) ?? [];
  const option = [...COMMON_OPTIONS, ...FORWARDED_OPTIONS].find(
    ({ long, short = long }) => flag === long || flag === short,
  );
  if (option === undefined) return undefined;
  if (option.value === undefined) {
    if (attached === undefined) return { given: { option }, rest: after };
    // `-qF x` is `-q -F x`.
    return flag === option.long
      ? undefined
      : { given: { option }, rest: [`-${attached}`, ...after] };
  }
  const value = attached ?? after.shift();
  if (value === undefined || option.choices?.includes(value) === false) return undefined;
  return { given: { option, value }, rest: after };
}

export function wordsOf(given: readonly GivenOption[]): string[] {
  return given.flatMap(({ option: { long, short = long }, value }) =>
    value === undefined ? [short] : [short, value],
  );
}

/** One item for each time that the option `long` was given. */
export function valuesOf(given: readonly GivenOption[], long: string): string[] {
  return given.filter(({ option }) => option.long === long).map(({ value = "" }) => value);
}

export function setUpOutput(given: readonly GivenOption[]): void {
  chooseColour(valuesOf(given, "--color").at(-1));
  const [isQuiet, isVerbose] = ["--quiet", "--verbose"].map(
    (long) => valuesOf(given, long).length > 0,
  );
  if (isQuiet && isVerbose)
    throw new CogError("usage", "`--quiet` and `--verbose` cannot be used together");
  if (isQuiet) beQuiet();
  if (isVerbose) beVerbose();
}

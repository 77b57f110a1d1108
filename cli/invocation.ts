import type { Invocation } from "../lib/install/cache/index.ts";
import packageJson from "../package.json" with { type: "json" };
import { workingFolder } from "./folders.ts";
import { COMMON_OPTIONS, type GivenOption, leadingOptions, wordsOf } from "./global-options.ts";

/** The words of `cog install`: the options that every command takes, and the words that decide what is installed. */
export function installWords(): { common: GivenOption[]; deciding: string[] } {
  const leading = leadingOptions(process.argv.slice(2));
  const given = [...leading.given];
  const own: string[] = [];
  let words = leading.rest;
  while (words.length > 0 && words[0] !== "--") {
    const next = leadingOptions(words);
    // Taking `-q` out of `-F -q x` would turn wrong usage into a valid command.
    if (next.given.length > 0 && (next.rest[0] ?? "-").startsWith("-")) {
      given.push(...next.given);
      words = next.rest;
    } else {
      own.push(...words.slice(0, 1));
      words = words.slice(1);
    }
  }
  const common = given.filter(({ option }) => COMMON_OPTIONS.includes(option));
  const forwarded = given.filter((one) => !common.includes(one));
  return { common, deciding: [...wordsOf(forwarded), ...own, ...words] };
}

/** The common options are left out, so that `--verbose` explains the path that the command takes without it. */
export function invocation(): Invocation {
  const args = [packageJson.version, ...installWords().deciding];
  return { folder: workingFolder(), env: process.env, args };
}

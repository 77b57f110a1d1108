// `NAME` or `NAME@REQUIREMENT`, and the way from what other tools take in its place to the right command.

import { CogError } from "../lib/base/errors/index.ts";
import { excerpt, shellWord } from "../lib/base/text/index.ts";
import { checkName, isName } from "../lib/formats/names.ts";
import { parseRequirement } from "../lib/resolver/index.ts";

/** Each pattern's groups give the words that belong after `cog add`. */
const HABITS: readonly (readonly [RegExp, (...groups: string[]) => string[]])[] = [
  [
    /^(?:git\+)?((?:https?|ssh|git|file):\/\/[^#?]+|[\w.-]+@[\w.-]+:[^#?]+)(?:#(.+))?$/,
    (url, name) => ["--git", url, ...(name ? ["--rev", name] : [])],
  ],
  [/^github:([\w.-]+\/[\w.-]+)$/, (path) => ["--git", `https://github.com/${path}`]],
  [/^([\w-]+\.[a-z]{2,}\/[\w./-]+)$/, (address) => ["--git", `https://${address}`]],
  [/^(?:ipfs:\/\/|\/ipfs\/)(\w+)$/, (cid) => ["--ipfs", cid]],
  [/^(?:file:|link:)?([.~].*|[^@]*[/\\].*)$/, (path) => ["--path", path]],
  [/^([\w-]+)(?:@==|\s*===?)\s*(\d.*)$/, (name, version) => [`${name}@=${version}`]],
  [/^([\w-]+)\s*~=\s*(\d+\.\d+)$/, (name, version) => [`${name}@${version}`]],
  [/^([\w-]+)\s*~=\s*(\d.*)$/, (name, version) => [`${name}@~${version}`]],
  [/^([\w-]+)(?:\s*[=:]\s*|\s+|@v|(?=[<>^~]))([<>^~\d].*)$/, (name, range) => [`${name}@${range}`]],
  [/^([\w-]+)@latest$/, (name) => [name]],
  [/^([\w-]+)\[([\w,-]+)\]$/, (name, features) => [name, "--features", features]],
];

const VALUE_FLAG =
  /^(?:-[CFp]|--(?:directory|manifest-path|path|git|rev|tag|branch|ipfs|registry|features))$/;

/** `line` has the words after `cog`, among which `text` stands. */
export function readCogArgument(
  text: string,
  line: readonly string[],
): { name: string; requirement: string | undefined } {
  try {
    const at = text.indexOf("@");
    if (at < 0) return { name: checkName(text), requirement: undefined };
    const name = checkName(text.slice(0, at));
    return { name, requirement: parseRequirement(text.slice(at + 1).trim()).text };
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    throw withRightCommand(error, text, line);
  }
}

function withRightCommand(error: CogError, text: string, line: readonly string[]): CogError {
  // An address may hold a password, so it is not repeated.
  if (/^[\w+]*(?:https?:\/\/[^/]*@|:\/\/[^/@]*:[^/]*@)/.test(text))
    return new CogError(error.code, "an address is not a cog's name", {
      hint: "run `cog add --git URL`, without the user and password",
    });
  if (/^v?\d+\./.test(text))
    return new CogError(error.code, error.message, {
      hint: `a version follows its cog's name: \`cog add NAME@${excerpt(text.replace(/^v/, ""))}\``,
    });
  if (inCogsWords(text).join() === text) return error;
  return new CogError(error.code, `\`${excerpt(text)}\` is not NAME or NAME@REQUIREMENT`, {
    hint: hintToRun(withCogArguments(line)),
  });
}

/** The words of a `cog add`, with each cog named in cog's way. The word after a flag may be its value, and stays. */
export function withCogArguments(words: readonly string[]): string[] {
  const isValue = (at: number): boolean => VALUE_FLAG.test(words[at - 1] ?? "");
  return words.flatMap((word, at) =>
    word.startsWith("-") || isValue(at) ? word : inCogsWords(word),
  );
}

/** An address may hold a password, which is left out. */
export function hintToRun(words: readonly string[]): string {
  const shown = words.map((word) =>
    word.replace(/(https?:\/\/)[^/]*@|(:\/\/)[^/@]*:[^/]*@/, "$1$2"),
  );
  return `run \`cog ${shown.map(shellWord).join(" ")}\``;
}

function inCogsWords(text: string): string[] {
  for (const [pattern, wordsOf] of text.length > 1024 || isName(text) ? [] : HABITS) {
    const [, ...groups] = pattern.exec(text) ?? [];
    if (groups.length > 0) return wordsOf(...groups);
  }
  return [text];
}

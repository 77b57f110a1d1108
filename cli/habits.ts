// What users of npm, pnpm, pip, uv, Cargo and Go type, and what cog calls it. It is looked up only for a line
// that the parser has refused, so no entry can hide a real command or option.

import type { Command } from "commander";
import { hintToRun, withCogArguments } from "./cog-argument.ts";
import { type CommandLine, withoutValues } from "./command-line.ts";
import { wordsOf } from "./global-options.ts";

/** By cog's words. `install` with names becomes `add`. */
export const COMMAND_HABITS: Readonly<Record<string, readonly string[]>> = {
  new: ["create"],
  init: ["mod init"],
  install: ["i", "get", "sync", "prune", "pip install", "mod tidy"],
  "install --locked": ["ci", "clean-install"],
  remove: ["uninstall", "un", "delete", "pip uninstall"],
  fetch: ["download", "mod download"],
  lock: ["generate-lockfile", "shrinkwrap", "pip compile"],
  update: ["up", "get -u", "install -U", "install --upgrade", "lock --upgrade"],
  upgrade: ["update --latest", "update --breaking"],
  build: ["b"],
  check: ["c", "vet"],
  run: ["r", "start"],
  test: ["t"],
  verify: ["mod verify", "cache verify"],
  vendor: ["mod vendor"],
  tree: ["ls", "list", "freeze", "pip list", "pip freeze", "mod graph"],
  why: ["explain", "mod why", "tree -i", "tree --invert"],
  outdated: ["list --outdated", "pip list --outdated"],
  info: ["view", "show", "pip show"],
  "audit --fix": ["audit fix"],
  licenses: ["license", "licence", "licences", "licenses list"],
  login: ["adduser"],
  pack: ["package"],
  yank: ["unpublish"],
  "owner list": ["owner ls", "owner --list"],
  "owner add": ["owner --add"],
  "owner remove": ["owner rm", "owner --remove"],
  "registry serve": ["serve"],
  doctor: ["config", "config list", "env"],
  "cache dir": ["store path"],
  "cache prune": ["store prune"],
  "cache clean": ["cache purge", "cache clear", "clean -modcache"],
  completions: ["completion"],
};

/** By cog's words, which are none for what cog does anyway. */
const OPTION_HABITS: Readonly<Record<string, readonly string[]>> = {
  "": ["-S", "--save", "-P", "--save-prod", "--ignore-scripts"],
  "--dev": ["-D", "--save-dev"],
  "--optional": ["-O", "--save-optional"],
  "--path": ["-e", "--editable"],
  "--locked": ["--frozen-lockfile"],
  "--no-dev": ["--prod", "--production", "--omit=dev"],
  "--quiet": ["-s", "--silent"],
  "--color=never": ["--no-color"],
  "-C": ["--prefix", "--dir", "--cwd"],
};

const GLOBAL_INSTALL = ["-g", "--global"];

/** The hint for a refused `line`, if it is a habit. `loadInstall` returns `cog install` with its options. */
export async function hintForHabit(
  { names, given, rest }: CommandLine,
  loadInstall: () => Promise<Command>,
): Promise<string | undefined> {
  const typed = [...names, ...rest];
  let words = translateOptions(translateCommand(typed));
  if (words[0] === "install" || words[0] === "add") {
    if (words.some((word) => GLOBAL_INSTALL.includes(word)))
      return "cog installs no programs; `cog add NAME` adds a dependency to this project";
  }
  if (words[0] === "install") {
    // pip's name for the project itself.
    words = words.filter(
      (word, at) => word !== "." && !(word === "--path" && words[at + 1] === "."),
    );
    const after = withoutValues(await loadInstall(), words.slice(1));
    if (after.some(([, word]) => !word.startsWith("-")))
      words = withCogArguments(words.with(0, "add"));
  }
  const version = words.findIndex((word) => /^--vers(?:ion)?$/.test(word));
  if (words[0] === "yank" && version > 0) {
    const [, name = "NAME", ...others] = words.toSpliced(version, 2);
    words = ["yank", `${name}@${words[version + 1] ?? "VERSION"}`, ...others];
  }
  // `cargo login TOKEN` must not be repeated in a hint.
  if (words[0] === "login") return "run `cog login`, which reads the token from a prompt or stdin";
  if (words.join(" ") === typed.join(" ")) return undefined;
  return hintToRun([...wordsOf(given), ...words]);
}

/** The longest habit wins, so that `get -u` is not taken for `get`. */
function translateCommand(words: readonly string[]): readonly string[] {
  for (let length = Math.min(words.length, 3); length > 0; length--) {
    const ours = lookUp(COMMAND_HABITS, words.slice(0, length).join(" "));
    if (ours) return [...ours, ...words.slice(length)];
  }
  return words;
}

function translateOptions(words: readonly string[]): readonly string[] {
  // An unknown flag of these may as well be meant for the program or the compiler.
  if (["run", "test", "check"].includes(words[0] ?? "")) return words;
  return words.flatMap((word) => lookUp(OPTION_HABITS, word) ?? [word]);
}

function lookUp(table: typeof COMMAND_HABITS, typed: string): string[] | undefined {
  const ours = Object.keys(table).find((key) => table[key]?.includes(typed));
  return ours?.split(" ").filter(Boolean);
}

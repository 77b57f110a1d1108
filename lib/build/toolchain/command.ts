import { CogError } from "../../base/errors/index.ts";
import type { Home } from "../../project/home/index.ts";
import { excerpt } from "../../base/text/index.ts";
import { locateProgram } from "./locate.ts";

export type CommandLine = readonly [program: string, ...args: string[]];

export const TASKS = ["lint", "build", "check", "run", "test", "version"] as const;

// A backslash is an ordinary character, so that Windows paths need no escapes.
const PIECE = /"([^"]*)"|'([^']*)'|([^\s"'|&;<>`$]+)|(\s+)|([^])/g;

/** `[toolchain] <task>`. Only the user's own settings can name a command: no manifest does. */
export function configuredCommand(
  home: Home,
  task: (typeof TASKS)[number],
): CommandLine | undefined {
  const section = home.config.sections.table("toolchain");
  section?.allowOnly(TASKS);
  if (!section?.has(task)) return undefined;
  const value = section.values[task];
  const words =
    typeof value === "string" ? section.at(task, () => splitWords(value)) : section.strings(task);
  const [program, ...args] = words ?? [];
  if (program && !words?.some((word) => word.includes("\0"))) return [program, ...args];
  throw section.error(
    task,
    `\`toolchain.${task}\` is not a command`,
    `write a program and its arguments, as in \`["verum", "${task === "version" ? "--version" : task}"]\``,
  );
}

export type Verb = "build" | "check" | "run" | "test";

/** By default the build command with `verb` in place of `build`, so that one setting names the compiler. */
export function commandFor(home: Home, verb: Verb): CommandLine {
  const [program, ...args] = configuredCommand(home, "build") ?? [];
  const at = args.lastIndexOf("build");
  const derived: CommandLine =
    program && at >= 0 ? [program, ...args.slice(0, at), verb] : ["verum", verb];
  return configuredCommand(home, verb) ?? derived;
}

/** The command with its program's absolute path. `verb` is the setting that could name another. */
export function located([program, ...args]: CommandLine, home: Home, verb: Verb): CommandLine {
  const path = locateProgram(program, home);
  if (path !== undefined) return [path, ...args];
  throw new CogError("no-toolchain", `there is no Verum toolchain to ${verb} with`, {
    causes: [`\`${excerpt(program, 300)}\` was not found, or is not executable`],
    hint: `put \`verum\` on your PATH, or name a command as \`[toolchain] ${verb}\` in ${home.configPath}`,
  });
}

function splitWords(line: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (const [, double, single, bare, space, stray] of `${line} `.matchAll(PIECE)) {
    if (stray !== undefined) {
      throw new CogError(
        "invalid-config",
        `no shell runs this command, so its \`${stray}\` has no meaning`,
        {
          hint: 'write a list of words; for a shell, `["sh", "-c", "..."]`',
        },
      );
    }
    if (space === undefined) word = `${word ?? ""}${double ?? single ?? bare}`;
    else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return words;
}

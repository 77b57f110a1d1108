import { CogError } from "../errors/index.ts";
import type { Home } from "../home/index.ts";

export type CommandLine = readonly [program: string, ...args: string[]];

export const TASKS = ["lint", "build", "version"] as const;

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

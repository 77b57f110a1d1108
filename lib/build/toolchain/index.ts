// Running the compiler, or the commands that the user's `config.toml` puts in its place.

export {
  commandFor,
  type CommandLine,
  configuredCommand,
  located,
  TASKS,
  type Verb,
} from "./command.ts";
export { type BuildSettings, Compiler, endingOf } from "./compiler.ts";
export { Linter } from "./lint.ts";
export { locateProgram } from "./locate.ts";
export { lastLines, runCommand, type RunOptions, startAttached, type Stream } from "./run.ts";

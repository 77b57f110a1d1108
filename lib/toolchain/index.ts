// Running the compiler, or the commands that the user's `config.toml` puts in its place.

export { configuredCommand, TASKS } from "./command.ts";
export { type BuildSettings, Compiler } from "./compiler.ts";
export { Linter } from "./lint.ts";
export { locateProgram } from "./locate.ts";

// Running the compiler, or the commands that the user's `config.toml` puts in its place.

export { configuredCommand } from "./command.ts";
export { Linter } from "./lint.ts";

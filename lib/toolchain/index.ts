// Running the compiler, or the commands that the user's `config.toml` puts in its place.

export { Linter } from "./lint.ts";

import { Argument, type Command } from "commander";
import { jsonSchema, SCHEMA_NAMES, type SchemaName } from "../../lib/project/settings/index.ts";
import { print } from "../output/terminal.ts";

export function define(command: Command): void {
  command
    .addArgument(new Argument("<file>", "verum.toml or config.toml").choices(SCHEMA_NAMES))
    .action((name: SchemaName) => print(JSON.stringify(jsonSchema(name), undefined, 2)));
}

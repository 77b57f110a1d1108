import type { Command } from "commander";

export function withStorageOptions(command: Command): Command {
  return command.requiredOption(
    "--data <dir>",
    "the folder for the registry's database and archives",
  );
}

import type { Command } from "commander";
import {
  addUser,
  attestUser,
  resetUserKey,
  type StorageOptions,
} from "../../../registry-server/index.ts";
import { reporter } from "../../output/reporter.ts";
import { withStorageOptions } from "./storage-options.ts";

export function defineUser(command: Command): void {
  command.description("Manage the registry's users");
  withStorageOptions(command.command("add"))
    .description("Create a user and print their token")
    .argument("<name>", "the user's name")
    .action(async (name: string, options: StorageOptions) => {
      const token = await addUser(options, name);
      reporter.status("Added", `user ${name}; the token for \`cog login\` is shown only this once`);
      process.stdout.write(`${token}\n`);
    });
  withStorageOptions(command.command("reset-key"))
    .description("Stop a user's keys and tokens, and print a token that enrols a new key")
    .argument("<name>", "the user's name")
    .action(async (name: string, options: StorageOptions) => {
      const token = await resetUserKey(options, name);
      reporter.status("Stopped", `the keys and tokens of ${name}; this token is for \`cog login\``);
      process.stdout.write(`${token}\n`);
    });
  withStorageOptions(command.command("attest"))
    .description("Vouch that a user is a publisher such as github.com/alice")
    .argument("<name>", "the user's name")
    .argument("<identity>", "a host and a path, in lower case")
    .option("--undo", "withdraw the attestation")
    .action(async (name: string, identity: string, options: StorageOptions & { undo?: true }) => {
      await attestUser(options, name, identity, !options.undo);
      reporter.status(options.undo ? "Withdrew" : "Attested", `${name} as ${identity}`);
    });
}

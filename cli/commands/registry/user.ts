import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Command } from "commander";
import { addUser, type StorageOptions } from "../../../registry-server/index.ts";
import { reporter } from "../../output/reporter.ts";
import { runAdminCommand, type AdminOptions, withAdminOptions } from "./admin-command.ts";
import { withStorageOptions } from "./storage-options.ts";

export function defineUser(command: Command): void {
  command.description("manage the registry's users");
  withStorageOptions(command.command("add"))
    .description("create a user and print their token")
    .argument("<name>", "the user's name")
    .option("--admin", "give them the operator's powers over HTTP")
    .action(add);
  userCommand(
    command,
    "reset-key",
    "stop a user's keys and tokens, and print a token that enrols a new key",
  ).action(async (user: string, options: AdminOptions) => {
    const { token } = await runAdminCommand(options, { action: "reset-key", user });
    reporter.status("Stopped", `the keys and tokens of ${user}; this token is for \`cog login\``);
    process.stdout.write(`${token}\n`);
  });
  userCommand(command, "attest", "vouch that a user is a publisher such as github.com/alice")
    .argument("<identity>", "a host and a path, in lower case")
    .option("--undo", "withdraw the attestation")
    .action(async (user: string, identity: string, options: AdminOptions & { undo?: true }) => {
      await runAdminCommand(options, { action: "attest", user, identity, attested: !options.undo });
      reporter.status(options.undo ? "Withdrew" : "Attested", `${user} as ${identity}`);
    });
  for (const [action, done, summary] of [
    ["disable", "Disabled", "refuse all a user's tokens; their releases stay"],
    ["enable", "Enabled", "accept a disabled user's tokens again"],
  ] as const) {
    userCommand(command, action, summary).action(async (user: string, options: AdminOptions) => {
      await runAdminCommand(options, { action, user });
      reporter.status(done, `user ${user}`);
    });
  }
}

export function userCommand(parent: Command, name: string, summary: string): Command {
  return withAdminOptions(parent.command(name))
    .description(summary)
    .argument("<name>", "the user's name");
}

async function add(name: string, options: StorageOptions & { admin?: true }): Promise<void> {
  const folder = options.database === undefined ? options.data : undefined;
  const isNew = folder !== undefined && !existsSync(join(folder, "registry.sqlite"));
  const token = await addUser(options, name, options.admin);
  if (isNew) reporter.status("Created", `a new registry in ${resolve(folder)}`);
  reporter.status("Added", `user ${name}; the token for \`cog login\` is shown only this once`);
  process.stdout.write(`${token}\n`);
}

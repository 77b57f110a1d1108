import type { Command } from "commander";
import { reporter } from "../../output/reporter.ts";
import { showRevoked, showTokens } from "../../output/tokens.ts";
import { runAdminCommand, type AdminOptions } from "./admin-command.ts";
import { userCommand } from "./user.ts";

export function defineToken(command: Command): void {
  command.description("manage a user's tokens");
  userCommand(command, "create", "print a new token with all the user's rights").action(
    async (user: string, options: AdminOptions) => {
      const { token } = await runAdminCommand(options, { action: "issue-token", user });
      reporter.status("Created", `a token for ${user}, which is shown only this once`);
      process.stdout.write(`${token}\n`);
    },
  );
  userCommand(command, "list", "list the user's tokens")
    .option("--json", "print JSON")
    .action(async (user: string, options: AdminOptions) => {
      const { tokens = [] } = await runAdminCommand(options, { action: "list-tokens", user });
      showTokens(tokens, options.json);
    });
  userCommand(command, "revoke", "revoke a token, and all that were made with it")
    .argument("<id>", "as the list shows it")
    .action(async (user: string, id: string, options: AdminOptions) => {
      const { tokens = [] } = await runAdminCommand(options, { action: "revoke-token", user, id });
      showRevoked(tokens);
    });
}

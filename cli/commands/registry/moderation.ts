import type { Command } from "commander";
import { usageError } from "../../output/failure.ts";
import { reporter } from "../../output/reporter.ts";
import { printTable } from "../../output/table.ts";
import { printJson } from "../../output/terminal.ts";
import { parseCount } from "./access-options.ts";
import { runAdminCommand, type AdminOptions, withAdminOptions } from "./admin-command.ts";

export function defineTakeDown(command: Command): void {
  withAdminOptions(command)
    .description("remove a release for good")
    .argument("<release>", "NAME@VERSION")
    .requiredOption("--reason <text>", "what those who ask for it are told")
    .action(async (release: string, options: AdminOptions & { reason: string }) => {
      const [, name, version] = /^([^@]+)@(.+)$/.exec(release) ?? [];
      if (!name || !version) throw usageError("name the release as NAME@VERSION");
      await runAdminCommand(options, {
        action: "take-down",
        name,
        version,
        reason: options.reason,
      });
      reporter.status("Took down", `${name} ${version}`);
    });
}

export function defineLog(command: Command): void {
  withAdminOptions(command)
    .description("show the latest writes, oldest first")
    .option("--limit <count>", "how many, up to 10000", parseCount, 100)
    .option("--skip <count>", "leave out so many of the latest", parseCount)
    .option("--json", "print JSON")
    .action(async (options: AdminOptions & { limit: number; skip?: number }) => {
      const { limit, skip = 0 } = options;
      const { log = [] } = await runAdminCommand(options, { action: "read-log", limit, skip });
      if (options.json) return printJson({ log });
      printTable(
        log.map(({ at, actor, action, subject, detail }) => [
          at,
          actor ?? "(operator)",
          action,
          subject,
          detail,
        ]),
      );
    });
}

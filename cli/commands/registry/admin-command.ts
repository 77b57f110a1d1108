import type { Command } from "commander";
import { sendAdminCommand } from "../../../lib/publish/account/index.ts";
import {
  type AdminCommand,
  type AdminResult,
  AdminCommandSchema,
  parseMessage,
} from "../../../lib/formats/protocol/index.ts";
import { operate, type StorageOptions } from "../../../registry-server/index.ts";
import type { JsonOption, NetworkOptions } from "../../options.ts";
import { usageError } from "../../output/failure.ts";
import { openContext } from "../../setup.ts";
import { withOptionalStorage } from "./storage-options.ts";

export type AdminOptions = StorageOptions & NetworkOptions & JsonOption;

export function withAdminOptions(command: Command): Command {
  return withOptionalStorage(command, "registry").option(
    "--registry <name-or-url>",
    "work over HTTP, with an admin token",
  );
}

/** The default registry is never assumed: an admin command must name its target. */
export function runAdminCommand(
  options: AdminOptions,
  command: AdminCommand,
): Promise<AdminResult> {
  const checked = parseMessage(AdminCommandSchema, command);
  if (options.registry !== undefined) return sendAdminCommand(openContext(options), checked);
  if (options.data ?? (options.database && options.blobs)) return operate(options, checked);
  throw usageError(
    "give '--data <dir>', both '--database <url>' and '--blobs <url>', or '--registry <url>'",
  );
}

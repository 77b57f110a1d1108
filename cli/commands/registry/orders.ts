import type { Command } from "commander";
import { sendOrder } from "../../../lib/publish/account/index.ts";
import {
  type Order,
  type OrderResult,
  OrderSchema,
  parseMessage,
} from "../../../lib/formats/protocol/index.ts";
import { operate, type StorageOptions } from "../../../registry-server/index.ts";
import type { JsonOption, NetworkOptions } from "../../options.ts";
import { usageError } from "../../output/failure.ts";
import { openContext } from "../../setup.ts";
import { withOptionalStorage } from "./storage-options.ts";

export type OrderOptions = StorageOptions & NetworkOptions & JsonOption;

export function withOrderOptions(command: Command): Command {
  return withOptionalStorage(command, "registry").option(
    "--registry <name-or-url>",
    "work over HTTP, with an admin token",
  );
}

/** The default registry is never assumed: an order names its target. */
export function give(options: OrderOptions, order: Order): Promise<OrderResult> {
  const checked = parseMessage(OrderSchema, order);
  if (options.registry !== undefined) return sendOrder(openContext(options), checked);
  if (options.data ?? (options.database && options.blobs)) return operate(options, checked);
  throw usageError(
    "give '--data <dir>', both '--database <url>' and '--blobs <url>', or '--registry <url>'",
  );
}

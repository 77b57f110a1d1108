import { existsSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import {
  DEFAULT_HOST,
  DEFAULT_PORT,
  hasUsers,
  type Log,
  LOG_LEVELS,
  type LogLevel,
  type RegistryOptions,
  startRegistry,
} from "../../../registry-server/index.ts";
import { leaveSignalsAlone } from "../../interrupt.ts";
import { isQuiet, note } from "../../output/reporter.ts";
import { closeServerLog, openServerLog } from "../../output/server-log.ts";
import { withAccessOptions } from "./access-options.ts";
import { addDistributionOptions } from "./distribution-options.ts";
import { withLogKeyOption } from "./log-key.ts";
import { storageFlags, withStorageOptions } from "./storage-options.ts";

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

export function defineServe(command: Command): void {
  withStorageOptions(command)
    .description("serve a registry until it is stopped")
    .option("--port <number>", "the port; 0 picks a free one", parsePort, DEFAULT_PORT)
    .option("--host <address>", "the address to listen on", parseHost, DEFAULT_HOST)
    .option("--forbid-breaking", "refuse breaking releases even with --allow-breaking")
    .addOption(
      new Option("--log-level <level>", "default: info, or warn on a terminal").choices(LOG_LEVELS),
    )
    .action(serve);
  withLogKeyOption(command);
  withAccessOptions(command);
  addDistributionOptions(command);
}

async function serve(options: RegistryOptions & { logLevel?: LogLevel }): Promise<void> {
  leaveSignalsAlone();
  // A server that runs in the background shares its terminal with the user's next commands.
  const log = openServerLog(
    options.logLevel ?? (process.stderr.isTTY || isQuiet() ? "warn" : "info"),
  );
  const makesKey = options.logKey !== undefined && !existsSync(options.logKey);
  const registry = await startRegistry({ ...options, log });
  const stopped = stopSignal();
  // Only now, since it opens the data: options that are refused must not cause a migration.
  const isNew = !(await hasUsers(options).catch(() => true));
  process.stdout.write(`listening on ${registry.url}\n`);
  if (makesKey)
    announce(log, `Made the key of the transparency log in ${options.logKey}; keep a backup of it`);
  if (isNew) showFirstSteps(options, registry.url, log);
  await stopped;
  announce(log, "Stopping once the requests in progress are answered");
  await registry.close();
  closeServerLog();
}

function showFirstSteps(options: RegistryOptions, url: string, log: Log): void {
  announce(log, "This registry has no users yet. In another terminal, create one and log in:", [
    `cog registry user add NAME ${storageFlags(options)}`,
    `cog login --registry ${url}`,
  ]);
}

/** Plain text for a person; a program that collects the log gets nothing but JSON. */
function announce(log: Log, message: string, steps: readonly string[] = []): void {
  if (!process.stderr.isTTY) return log.write("info", `${message} ${steps.join("; ")}`.trim());
  note(message);
  for (const step of steps) note(`  ${step}`);
}

/** Resolves on the first signal. A second one ends the process at once. */
function stopSignal(): Promise<void> {
  return new Promise((done) => {
    const stop = (): void => {
      for (const signal of STOP_SIGNALS) process.off(signal, stop);
      done();
    };
    for (const signal of STOP_SIGNALS) process.on(signal, stop);
  });
}

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("A port is a number from 0 to 65535.");
}

/** Node takes an empty host, such as an unset variable gives, for every interface. */
function parseHost(text: string): string {
  if (text.trim() !== "") return text;
  throw new InvalidArgumentError("The address is empty.");
}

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
import { keepHeapSmall } from "../../heap.ts";
import { leaveSignalsAlone } from "../../interrupt.ts";
import { note } from "../../output/reporter.ts";
import { closeServerLog, openServerLog } from "../../output/server-log.ts";
import { withAccessOptions } from "./access-options.ts";
import { addDistributionOptions } from "./distribution-options.ts";
import { storageFlags, withStorageOptions } from "./storage-options.ts";

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

export function defineServe(command: Command): void {
  withStorageOptions(command)
    .description("serve a registry until it is stopped")
    .option("--port <number>", "the port; 0 picks a free one", parsePort, DEFAULT_PORT)
    .option("--host <address>", "the address to listen on", parseHost, DEFAULT_HOST)
    .option("--forbid-breaking", "refuse breaking releases even with --allow-breaking")
    .addOption(
      new Option("--log-level <level>", "debug adds successful reads")
        .choices(LOG_LEVELS)
        .default("info"),
    )
    .action(serve);
  withAccessOptions(command);
  addDistributionOptions(command);
}

async function serve(options: RegistryOptions & { logLevel: LogLevel }): Promise<void> {
  leaveSignalsAlone();
  keepHeapSmall();
  const log = openServerLog(options.logLevel);
  const registry = await startRegistry({ ...options, log });
  const stopped = stopSignal();
  // Only now, since it opens the data: options that are refused must not cause a migration.
  const isNew = !(await hasUsers(options).catch(() => true));
  process.stdout.write(`listening on ${registry.url}\n`);
  if (isNew) showFirstSteps(options, registry.url, log);
  await stopped;
  log.write("info", "Stopping once the requests in progress are answered");
  await registry.close();
  closeServerLog();
}

/** Plain for a person; a program that collects the log gets nothing but JSON. */
function showFirstSteps(options: RegistryOptions, url: string, log: Log): void {
  const advice = "This registry has no users yet. In another terminal, create one and log in:";
  const steps = [
    `cog registry user add NAME ${storageFlags(options)}`,
    `cog login --registry ${url}`,
  ];
  if (!process.stderr.isTTY) return log.write("info", `${advice} ${steps.join("; ")}`);
  note(advice);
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

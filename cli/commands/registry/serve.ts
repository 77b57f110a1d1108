import { type Command, InvalidArgumentError } from "commander";
import {
  DEFAULT_HOST,
  DEFAULT_PORT,
  hasUsers,
  type RegistryOptions,
  startRegistry,
} from "../../../registry-server/index.ts";
import { note, reporter } from "../../output/reporter.ts";
import { withAccessOptions } from "./access-options.ts";
import { addDistributionOptions } from "./distribution-options.ts";
import { storageFlags, withStorageOptions } from "./storage-options.ts";

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

export function defineServe(command: Command): void {
  withStorageOptions(command)
    .description("Serve a registry until it is stopped")
    .option("--port <number>", "the port; 0 picks a free one", parsePort, DEFAULT_PORT)
    .option("--host <address>", "the address to listen on", parseHost, DEFAULT_HOST)
    .option("--forbid-breaking", "refuse breaking releases even with --allow-breaking")
    .action(serve);
  withAccessOptions(command);
  addDistributionOptions(command);
}

async function serve(options: RegistryOptions): Promise<void> {
  const isNew = !(await hasUsers(options));
  const registry = await startRegistry({ ...options, reporter });
  const stopped = stopSignal();
  process.stdout.write(`listening on ${registry.url}\n`);
  if (isNew) {
    note("This registry has no users yet. In another terminal, create one and log in:");
    note(`  cog registry user add NAME ${storageFlags(options)}`);
    note(`  cog login --registry ${registry.url}`);
  }
  await stopped;
  reporter.status("Stopping", "once the requests in progress are answered");
  await registry.close();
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

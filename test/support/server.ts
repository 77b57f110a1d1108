import { onTestFinished } from "vitest";
import type { RegistryOptions } from "../../registry-server/index.ts";
import { cog, type Run } from "./command.ts";
import { databaseSwitch } from "./database-switch.ts";
import { addUser, startHosted } from "./hosted.ts";
import { scratch } from "./scratch.ts";

export interface Server {
  url: string;
  data: string;
  /** The `cog registry serve` command, for its log and signals. It needs `ownProcess: true`. */
  readonly run: Run;
  /** Returns the new user's token. */
  addUser(name: string): Promise<string>;
  /** Stops it cleanly before the test ends. */
  stop(): Promise<unknown>;
}

interface ServeOptions {
  data?: string;
  /** Default: a free one. */
  port?: number;
  /** More flags of `cog registry serve`. */
  args?: string[];
  /** Runs the command itself, which costs about a second more than the shared process of `hosted.ts`. */
  ownProcess?: boolean;
}

const hostedData = new Set<string>();

/** A real registry on loopback for the length of the test. */
export async function serve(options: ServeOptions = {}): Promise<Server> {
  const { data = scratch(), port = 0, args = [], ownProcess = false } = options;
  const flags = await parseFlags(args);
  const database = flags.database ?? databaseSwitch(["--data", data]).VERUM_REGISTRY_DATABASE;
  const storage = { data, database };
  const common = { data, addUser: (name: string) => addUser(storage, name) };

  // Replicas must share nothing but their storage.
  if (ownProcess || hostedData.has(data)) {
    const run = cog(["registry", "serve", "--data", data, "--port", String(port), ...args]);
    const [, url] = await run.prints(/listening on (\S+)\n/);
    return { ...common, url: url!, run, stop: () => run.kill("SIGTERM") };
  }

  hostedData.add(data);
  const hosted = await startHosted({ ...flags, ...storage, port });
  const stop = () => hosted.stop().finally(() => hostedData.delete(data));
  onTestFinished(stop);
  // Not enumerable, so that a server can be spread and printed.
  return Object.defineProperty({ ...common, url: hosted.url, stop }, "run", {
    get() {
      throw new Error("`run` needs a server that was started with `{ ownProcess: true }`");
    },
  }) as Server;
}

async function parseFlags(args: string[]): Promise<RegistryOptions> {
  if (args.length === 0) return {};
  const { Command } = await import("commander");
  const { defineServe } = await import("../../cli/commands/registry/serve.ts");
  const command = new Command().exitOverride();
  defineServe(command);
  const { operands, unknown } = command.parseOptions(args);
  if (operands.length + unknown.length > 0) throw new Error(`serve refuses ${args.join(" ")}`);
  return command.opts();
}

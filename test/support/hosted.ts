// Loading the registry costs far more than starting it, so one process per test worker runs the
// registries of many tests. It is not the worker itself, whose environment holds the user's proxies
// and credentials, and which would drop SQLite's file locks whenever a test reads the database file.

import { fork } from "node:child_process";
import { join } from "node:path";
import type { RegistryOptions, StorageOptions } from "../../registry-server/index.ts";

/** prom-client's default metrics cannot be stopped, so each closed registry leaves a timer running. */
const STARTS_PER_HOST = 150;

interface Reply {
  id: number;
  value?: string;
  error?: string;
}

class Host {
  starts = 0;
  open = 0;
  readonly process = fork(join(import.meta.dirname, "registry-host.js"), {
    env: {},
    execArgv: [],
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  readonly #pending = new Map<number, (reply: Omit<Reply, "id">) => void>();
  #lastId = 0;

  constructor() {
    this.process.on("message", (reply: Reply) => this.#pending.get(reply.id)?.(reply));
    this.process.on("exit", (code) => {
      for (const settle of this.#pending.values()) settle({ error: `exited with ${code}` });
    });
  }

  call(method: "start" | "stop" | "addUser", ...args: unknown[]): Promise<string> {
    const id = ++this.#lastId;
    return new Promise((resolve, reject) => {
      this.#pending.set(id, ({ value, error }) => {
        this.#pending.delete(id);
        if (error === undefined) resolve(value!);
        else reject(new Error(`the registry host failed to ${method}: ${error}`));
      });
      this.process.send({ id, method, args }, (error) => error && reject(error));
    });
  }
}

let current: Host | undefined;

function host(): Host {
  if (current?.process.connected && current.starts >= STARTS_PER_HOST && current.open === 0)
    current.process.disconnect();
  if (!current?.process.connected) current = new Host();
  return current;
}

/** Resolves once the registry listens. `stop` may be called more than once. */
export async function startHosted(options: RegistryOptions) {
  const own = host();
  own.starts++;
  own.open++;
  const url = await own.call("start", options).catch((error) => {
    own.open--;
    throw error;
  });
  let stopped: Promise<unknown> | undefined;
  const stop = async () => {
    await (stopped ??= own.call("stop", url).finally(() => own.open--));
  };
  return { url, stop };
}

let operator: Host | undefined;
let lastAdded: Promise<unknown> = Promise.resolve();

/**
 * Returns the new user's token. SQLite may block its thread while it waits for a lock, so users
 * are added one at a time, in another process than the registry's.
 */
export function addUser(storage: StorageOptions, name: string): Promise<string> {
  const token = lastAdded.then(() => (operator ??= new Host()).call("addUser", storage, name));
  lastAdded = token.catch(() => {});
  return token;
}

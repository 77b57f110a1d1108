import { cog, type Run } from "./command.ts";
import { scratch } from "./scratch.ts";

export interface Server {
  url: string;
  data: string;
  run: Run;
  /** Answers the new user's token. */
  addUser(name: string): Promise<string>;
}

/** A real `cog registry serve` on a free port, or on `port` to bring one back. */
export async function serve({
  data = scratch(),
  port = 0,
  args = [] as string[],
} = {}): Promise<Server> {
  const run = cog(["registry", "serve", "--data", data, "--port", String(port), ...args]);
  const [, url] = await run.prints(/listening on (\S+)\n/);
  const addUser = async (name: string) =>
    (await cog(["registry", "user", "add", name, "--data", data]).succeeds()).stdout.trim();
  return { url: url!, data, run, addUser };
}

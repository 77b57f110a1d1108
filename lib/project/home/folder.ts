import { homedir } from "node:os";
import { resolve } from "node:path";

export type Environment = Readonly<Record<string, string | undefined>>;

export function homeFolder(env: Environment): string {
  return resolve(expandTilde(env.VERUM_HOME || "~/.verum"));
}

/** Expands a leading `~`, which no shell does for a path in `config.toml`, a Dockerfile's `ENV` or a CI file. */
export function expandTilde(path: string): string {
  return path.replace(/^~(?=[/\\]|$)/, () => homedir());
}

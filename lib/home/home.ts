import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { readText } from "../files/index.ts";
import { LIMITS } from "../limits/index.ts";
import { type Config, parseConfig } from "./config.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Home {
  readonly folder: string;
  readonly configPath: string;
  readonly config: Config;
  readonly env: Environment;
}

/** Reads the settings; creates nothing. */
export function openHome(env: Environment): Home {
  const folder = resolve(env.VERUM_HOME || join(homedir(), ".verum"));
  const configPath = join(folder, "config.toml");
  const config = parseConfig(readText(configPath, LIMITS.configBytes)?.text ?? "", configPath);
  return { folder, configPath, config, env };
}

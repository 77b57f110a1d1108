import { join } from "node:path";
import { readText } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { type Config, parseConfig } from "./config.ts";
import { type Environment, homeFolder } from "./folder.ts";

export interface Home {
  readonly folder: string;
  readonly configPath: string;
  readonly config: Config;
  readonly env: Environment;
}

/** Reads the settings; creates nothing. */
export function openHome(env: Environment): Home {
  return homeWith(
    env,
    (path) => readText(path, LIMITS.configBytes, { allowPipe: true })?.text ?? "",
  );
}

/** The home as if it had no `config.toml`. */
export function blankHome(env: Environment): Home {
  return homeWith(env, () => "");
}

function homeWith(env: Environment, readConfig: (path: string) => string): Home {
  const folder = homeFolder(env);
  const configPath = join(folder, "config.toml");
  return { folder, configPath, config: parseConfig(readConfig(configPath), configPath), env };
}

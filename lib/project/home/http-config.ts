import { resolve } from "node:path";
import { type ClientCertificate, DEFAULT_HTTP, type HttpSettings } from "../../base/http/index.ts";
import type { TomlReader } from "../../base/toml/index.ts";
import { expandTilde } from "./folder.ts";
import { normalizeRegistryUrl } from "./registry-url.ts";

export type HttpConfig = Omit<HttpSettings, "env">;

const LONGEST_TIMEOUT = 3600;
const MOST_RETRIES = 10;

/** `[http]`. A relative path starts at `folder`, and `aliases` are those of `[registries]`. */
export function readHttpConfig(
  section: TomlReader | undefined,
  folder: string,
  aliases: ReadonlyMap<string, string>,
): HttpConfig {
  if (section === undefined) return DEFAULT_HTTP;
  section.allowOnly([
    "timeout",
    "low-speed-limit",
    "retries",
    "cainfo",
    "client-cert",
    "client-key",
    "allow-http",
  ]);
  return {
    timeoutSeconds: readTimeout(section),
    lowSpeedLimit: readLowSpeedLimit(section),
    retries: readRetries(section),
    cainfo: readPath(section, "cainfo", folder),
    clientCertificate: readClientCertificate(section, folder),
    allowPlain: (section.strings("allow-http") ?? []).map(
      (text) => aliases.get(text) ?? section.at("allow-http", () => normalizeRegistryUrl(text)),
    ),
  };
}

function readPath(section: TomlReader, key: string, folder: string): string | undefined {
  const path = section.string(key);
  return path ? resolve(folder, expandTilde(path)) : undefined;
}

function readClientCertificate(section: TomlReader, folder: string): ClientCertificate | undefined {
  const certFile = readPath(section, "client-cert", folder);
  const keyFile = readPath(section, "client-key", folder);
  if (certFile !== undefined) return { certFile, keyFile };
  if (keyFile === undefined) return undefined;
  const hint = "name the key's certificate in `client-cert`";
  throw section.error("client-key", "`http.client-key` needs `http.client-cert`", hint);
}

function readTimeout(section: TomlReader): number {
  const value = section.values.timeout ?? DEFAULT_HTTP.timeoutSeconds;
  const seconds = typeof value === "bigint" ? Number(value) : value;
  if (typeof seconds === "number" && seconds > 0 && seconds <= LONGEST_TIMEOUT) return seconds;
  const problem = `\`http.timeout\` must be a number of seconds, above 0 and at most ${LONGEST_TIMEOUT}`;
  throw section.error("timeout", problem, "for example `timeout = 60`");
}

function readLowSpeedLimit(section: TomlReader): number {
  const limit = section.integer("low-speed-limit") ?? DEFAULT_HTTP.lowSpeedLimit;
  if (limit >= 1) return limit;
  throw section.error("low-speed-limit", "`http.low-speed-limit` must be at least 1 byte a second");
}

function readRetries(section: TomlReader): number {
  const retries = section.integer("retries") ?? DEFAULT_HTTP.retries;
  if (retries >= 0 && retries <= MOST_RETRIES) return retries;
  throw section.error("retries", `\`http.retries\` must be from 0 to ${MOST_RETRIES}`);
}

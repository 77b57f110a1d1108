import { join } from "node:path";
import { readText, writeAtomic } from "../files/index.ts";
import { LIMITS } from "../limits/index.ts";
import { compareText } from "../text/index.ts";
import { TomlReader, tomlString } from "../toml/index.ts";
import type { Home } from "./home.ts";
import { normalizeRegistryUrl } from "./registry-url.ts";

const FORMAT = 1;

export interface Login {
  readonly token: string;
  /** The hash of the account's first history entry, so that the registry cannot swap its keys later. */
  readonly accountRoot: string | undefined;
}

/** Saved logins by their registry's URL. */
export function readLogins(home: Home): Map<string, Login> {
  const file = credentialsPath(home);
  const text = readText(file, LIMITS.configBytes)?.text ?? "";
  const root = TomlReader.parse({ text, file, code: "invalid-credentials" });
  if ((root.integer("version") ?? FORMAT) > FORMAT) {
    throw root.error("version", "this file was written by a newer cog", "upgrade cog");
  }
  const logins = new Map<string, Login>();
  const registries = root.table("registries");
  for (const url of registries?.keys() ?? []) {
    const entry = registries?.table(url);
    if (!registries || !entry) continue;
    const login = {
      token: entry.requiredString("token"),
      accountRoot: entry.string("account-root"),
    };
    logins.set(
      registries.at(url, () => normalizeRegistryUrl(url)),
      login,
    );
  }
  return logins;
}

/** Saves a login, or with `undefined` forgets it. */
export function saveLogin(home: Home, url: string, login: Login | undefined): void {
  const logins = readLogins(home);
  if (login === undefined) logins.delete(url);
  else logins.set(url, login);
  const lines = [`version = ${FORMAT}`];
  for (const [registry, { token, accountRoot }] of [...logins].sort(([a], [b]) =>
    compareText(a, b),
  )) {
    lines.push("", `[registries.${tomlString(registry)}]`, `token = ${tomlString(token)}`);
    if (accountRoot) lines.push(`account-root = ${tomlString(accountRoot)}`);
  }
  writeAtomic(credentialsPath(home), `${lines.join("\n")}\n`, { mode: 0o600 });
}

function credentialsPath(home: Home): string {
  return join(home.folder, "credentials.toml");
}

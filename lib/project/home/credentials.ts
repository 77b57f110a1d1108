import { join } from "node:path";
import { readText, writeAtomic } from "../../base/files/index.ts";
import type { HistoryPin } from "../../formats/history/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { isDigest } from "../../formats/signing/index.ts";
import { compareText } from "../../base/text/index.ts";
import { TomlReader, tomlString } from "../../base/toml/index.ts";
import type { Home } from "./home.ts";
import { normalizeRegistryUrl } from "./registry-url.ts";

const FORMAT = 1;

export interface Login {
  readonly token: string;
  readonly user: string | undefined;
  /** The account's history as last seen, so that the registry cannot swap its keys later. */
  readonly pin: HistoryPin | undefined;
}

/** Saved logins by their registry's URL. */
export function readLogins(home: Home): Map<string, Login> {
  const file = credentialsPath(home);
  const text = readText(file, LIMITS.configBytes, { allowPipe: true })?.text ?? "";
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
      user: entry.string("user"),
      pin: readPin(entry),
    };
    logins.set(
      registries.at(url, () => normalizeRegistryUrl(url)),
      login,
    );
  }
  return logins;
}

function readPin(entry: TomlReader): HistoryPin | undefined {
  const text = entry.string("history");
  if (text === undefined) return undefined;
  const [, root, seq, head] = /^(\S+) (\d{1,9}) (\S+)$/.exec(text) ?? [];
  if (isDigest(root) && isDigest(head)) return { root, seq: Number(seq), head };
  const hint = "delete the line, and run `cog login` again";
  throw entry.error("history", "this is not the pin of an account's key history", hint);
}

/** Saves a login, or with `undefined` forgets it. */
export function saveLogin(home: Home, url: string, login: Login | undefined): void {
  const logins = readLogins(home);
  if (login === undefined) logins.delete(url);
  else logins.set(url, login);
  const lines = [`version = ${FORMAT}`];
  for (const [registry, { token, user, pin }] of [...logins].sort(([a], [b]) =>
    compareText(a, b),
  )) {
    lines.push("", `[registries.${tomlString(registry)}]`, `token = ${tomlString(token)}`);
    if (user) lines.push(`user = ${tomlString(user)}`);
    if (pin) lines.push(`history = "${pin.root} ${pin.seq} ${pin.head}"`);
  }
  writeAtomic(credentialsPath(home), `${lines.join("\n")}\n`, { mode: 0o600, followLink: true });
}

export function credentialsPath(home: Home): string {
  return join(home.folder, "credentials.toml");
}

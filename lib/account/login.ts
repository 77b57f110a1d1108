import type { Context } from "../context/index.ts";
import { readText, writeAtomic } from "../files/index.ts";
import { accountSubject, signEntry } from "../history/index.ts";
import { ensureSigningKey, type Home, parseConfig, saveLogin } from "../home/index.ts";
import { LIMITS } from "../limits/index.ts";
import { AccountSchema } from "../protocol/index.ts";
import { Connection } from "../registry-client/index.ts";
import type { SigningKey } from "../signing/index.ts";
import { encodeText, PLAIN_STYLE } from "../text/index.ts";
import { TomlEditor } from "../toml-edit/index.ts";
import { checkAccount, type CheckedAccount } from "./account.ts";

export interface LoginResult {
  readonly user: string;
  readonly publicKey: string;
  /** How this machine's key stands with the account. */
  readonly key: "enrolled" | "known" | "unknown";
  readonly becameDefault: boolean;
}

/** Checks `token` with the registry in force, enrols the account's first key, and saves the token. */
export async function logIn(
  { home, http, registries, reporter }: Context,
  token: string,
): Promise<LoginResult> {
  const url = registries.current;
  const connection = new Connection(url, http, token);
  const found = checkAccount(await connection.call({ path: "/v1/account" }, AccountSchema));
  const key = ensureSigningKey(home, reporter);
  const { name, history } = found.history ? found : await enrol(connection, found.name, key);
  saveLogin(home, url, { token, accountRoot: history?.hashes[0] });
  const becameDefault = home.config.registry === undefined;
  if (becameDefault) saveDefaultRegistry(home, url);
  const standing = found.history ? "known" : "enrolled";
  return {
    user: name,
    publicKey: key.publicKey,
    key: history?.active.has(key.publicKey) ? standing : "unknown",
    becameDefault,
  };
}

async function enrol(
  connection: Connection,
  owner: string,
  key: SigningKey,
): Promise<CheckedAccount> {
  const entry = signEntry(
    accountSubject(owner),
    [],
    { action: "create", owner, keys: [key.publicKey], keeps: [] },
    key,
  );
  const call = { method: "POST", path: "/v1/account/history", json: { entries: [entry] } } as const;
  return checkAccount(await connection.call(call, AccountSchema));
}

function saveDefaultRegistry({ configPath }: Home, url: string): void {
  const editor = new TomlEditor(
    readText(configPath, LIMITS.configBytes) ?? { text: "", style: PLAIN_STYLE },
  );
  editor.set(["registry", "index"], url);
  parseConfig(editor.result().text, configPath);
  writeAtomic(configPath, encodeText(editor.result()));
}

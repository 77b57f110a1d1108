import { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import { isNotListening } from "../../base/http/index.ts";
import { accountSubject, type History, pinOf, signEntry } from "../../formats/history/index.ts";
import { ensureSigningKey, saveLogin, saveSetting } from "../../project/home/index.ts";
import { nameKey } from "../../formats/names.ts";
import { AccountSchema } from "../../formats/protocol/index.ts";
import {
  type Connection,
  type LoggedRegistry,
  isLogBreach,
} from "../../sources/registry-client/index.ts";
import type { SigningKey } from "../../formats/signing/index.ts";
import { accountBreak, checkAccount, type CheckedAccount } from "./account.ts";
import { type Affected, retryOnConflict } from "./cog-history.ts";
import { sendKeyChange } from "./key-change.ts";
import { replaceKey } from "./rotate.ts";

const START_WAIT_SECONDS = 10;

interface LoginResult {
  readonly user: string;
  readonly publicKey: string;
  /** Whether the account lists this machine's key. */
  readonly key: "enrolled" | "known" | "unknown";
  /** After a reset, the releases of the old keys. */
  readonly affected: readonly Affected[];
  readonly becameDefault: boolean;
}

/** Checks `token` with the current registry, enrols a key if the account needs one, and saves the token. */
export async function logIn(
  context: Context,
  token: string,
  disown: readonly string[],
): Promise<LoginResult> {
  const { home, registries } = context;
  const url = registries.current;
  const registry = context.registryWith(url, token);
  const { connection } = registry;
  connection.requireToken();
  const found = await accountOnceListening(context, connection);
  if (disown.length > 0 && !found.awaitsReset) {
    throw new CogError("no-reset", "a login disowns releases only after the operator's reset", {
      hint: "use `cog key revoke KEY --disown NAME@VERSION`",
    });
  }
  // A login may be the only contact before the first outage, so it pins the log's key.
  await registry.log.head().catch((error: unknown) => {
    if (!(error instanceof CogError)) throw error;
    // Only a warning, since `cog log accept` needs a login at a private registry.
    if (isLogBreach(error)) context.reporter.warn(`${error.message}; ${error.hint}`);
  });
  warnOfChange(context, found);
  const key = await usableKey(context, found);
  const { history, affected = [] } = await settleKey(registry, found, key, disown);
  saveLogin(home, url, { token, user: found.name, pin: history && pinOf(history) });
  const becameDefault = home.config.registry === undefined;
  if (becameDefault) await saveSetting(home, ["registry", "index"], url);
  const status = history === found.history ? "known" : "enrolled";
  return {
    user: found.name,
    publicKey: key.publicKey,
    key: history?.active.has(key.publicKey) ? status : "unknown",
    affected,
    becameDefault,
  };
}

/** A script may log in right after it starts the registry. `[http] retries = 0` disables the wait. */
async function accountOnceListening(
  { home, reporter }: Context,
  connection: Connection,
): Promise<CheckedAccount> {
  const { retries, timeoutSeconds } = home.config.http;
  const seconds = retries === 0 ? 0 : Math.min(START_WAIT_SECONDS, timeoutSeconds);
  const deadline = performance.now() + seconds * 1000;
  // Each call pauses between its own retries.
  for (let isFirst = true; ; isFirst = false) {
    try {
      return checkAccount(await connection.call({ path: "/v1/account" }, AccountSchema));
    } catch (error) {
      if (!isNotListening(error) || performance.now() >= deadline) throw error;
    }
    if (isFirst) reporter.status("Waiting", `up to ${seconds} s for ${connection.url} to start`);
  }
}

/** A context in which the current registry may get a token over plain HTTP. Saves nothing. */
export function allowingHttp({ home, reporter, offline, registries }: Context): Context {
  const allowPlain = [...home.config.http.allowPlain, registries.current];
  const config = { ...home.config, http: { ...home.config.http, allowPlain } };
  const registry = { flag: registries.current };
  return new Context({ home: { ...home, config }, reporter, offline, registry });
}

export function saveHttpAllowed({ home, registries }: Context): Promise<void> {
  const listed = home.config.sections.table("http")?.strings("allow-http") ?? [];
  return saveSetting(home, ["http", "allow-http"], [...listed, registries.current]);
}

function warnOfChange({ registries, reporter }: Context, account: CheckedAccount): void {
  const earlier = registries.login(registries.current);
  const isSameUser = earlier?.user !== undefined && nameKey(earlier.user) === nameKey(account.name);
  const broken = isSameUser ? accountBreak(account, earlier) : undefined;
  if (broken === undefined) return;
  reporter.warn(
    `the key history of ${account.name} is not the one seen at the last login: ${broken}. ` +
      "Check the keys that `cog key show` lists before you publish",
  );
}

/** This machine's key, replaced first if the account has retired it or is about to. */
async function usableKey(
  context: Context,
  { history, awaitsReset }: CheckedAccount,
): Promise<SigningKey> {
  const isRetired = ({ publicKey }: SigningKey): boolean =>
    Boolean(history?.retired.has(publicKey) || (awaitsReset && history?.active.has(publicKey)));
  let key = ensureSigningKey(context.home, context.reporter);
  // A second iteration is needed if the first only finishes an interrupted rotation.
  while (isRetired(key)) {
    context.reporter.status("Replacing", `the retired key ${key.publicKey}`);
    ({ key } = await replaceKey(context, [], []));
  }
  return key;
}

async function settleKey(
  registry: LoggedRegistry,
  found: CheckedAccount,
  signer: SigningKey,
  disown: readonly string[],
): Promise<{ history: History | undefined; affected?: readonly Affected[] }> {
  const { name: owner, history, awaitsReset } = found;
  if (history === undefined) return enrol(registry.connection, owner, signer);
  if (!awaitsReset) return found;
  const reset = { action: "reset", owner, keys: [signer.publicKey] } as const;
  return retryOnConflict(() => sendKeyChange(registry, { ...reset, history, signer, disown }));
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

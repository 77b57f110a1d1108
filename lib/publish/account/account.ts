import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import {
  accountSubject,
  type History,
  pinBreak,
  pinOf,
  replayHistory,
} from "../../formats/history/index.ts";
import { type Login, saveLogin } from "../../project/home/index.ts";
import { type Account, AccountSchema } from "../../formats/protocol/index.ts";
import type { SigningKey } from "../../formats/signing/index.ts";

export interface CheckedAccount {
  readonly name: string;
  /** `undefined` until a key is enrolled. */
  readonly history: History | undefined;
  /** The operator has reset the account's keys, and the next login enrols a new one. */
  readonly awaitsReset: boolean;
}

export function checkAccount({ name, history, awaitsReset = false }: Account): CheckedAccount {
  return {
    name,
    history: history.length === 0 ? undefined : replayHistory(accountSubject(name), history),
    awaitsReset,
  };
}

/** The account's keys get signed into new cogs, so they must descend from those seen at login. */
export async function fetchAccount(
  context: Context,
  url: string = context.registries.current,
): Promise<CheckedAccount> {
  const { connection } = context.registry(url);
  connection.requireToken();
  const account = checkAccount(await connection.call({ path: "/v1/account" }, AccountSchema));
  const broken = accountBreak(account, loginInUse(context, url));
  if (broken === undefined) return account;
  throw new CogError(
    "history-changed",
    `the keys of ${account.name} at ${url} are not those seen at login`,
    {
      causes: [broken],
      hint: "ask the registry's operator why; if there is a good reason, run `cog login` again",
    },
  );
}

/** Says how the account's history fails to continue the one that `login` saw, if it does. */
export function accountBreak(
  { history }: CheckedAccount,
  login: Login | undefined,
): string | undefined {
  if (login?.pin === undefined) return undefined;
  return history ? pinBreak(history, login.pin) : "it was emptied";
}

/** Advances the login's pin, so that the registry cannot undo a change made from here. */
export function pinAccount(context: Context, url: string, history: History): void {
  const login = loginInUse(context, url);
  if (login) saveLogin(context.home, url, { ...login, pin: pinOf(history) });
}

/** The account's history, provided that `key` may sign for it. */
export function historyFor(account: CheckedAccount, key: SigningKey): History {
  if (account.history?.active.has(key.publicKey)) return account.history;
  throw notAccountsKey(account, key);
}

export function notAccountsKey({ name, history }: CheckedAccount, key: SigningKey): CogError {
  if (history?.retired.has(key.publicKey)) {
    return new CogError("unknown-key", `this machine's signing key is no longer a key of ${name}`, {
      hint: "run `cog login` to get a new key; for CI, make one with `cog key new`",
    });
  }
  return new CogError("unknown-key", `this machine's signing key is not a key of ${name}`, {
    hint: history
      ? `on a machine that has one of the account's keys, run \`cog key add ${key.publicKey}\``
      : "run `cog login` to enrol it",
  });
}

function loginInUse({ registries }: Context, url: string): Login | undefined {
  const login = registries.login(url);
  return login?.token === registries.token(url) ? login : undefined;
}

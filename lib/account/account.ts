import type { Context } from "../context/index.ts";
import { CogError } from "../errors/index.ts";
import { accountSubject, type History, replayHistory } from "../history/index.ts";
import { type Account, AccountSchema } from "../protocol/index.ts";

export interface CheckedAccount {
  readonly name: string;
  /** `undefined` until a key is enrolled. */
  readonly history: History | undefined;
}

export function checkAccount({ name, history }: Account): CheckedAccount {
  return {
    name,
    history: history.length === 0 ? undefined : replayHistory(accountSubject(name), history),
  };
}

/** The account's keys get signed into new cogs, so they must descend from those seen at login. */
export async function fetchAccount(context: Context): Promise<CheckedAccount> {
  const { connection } = context.registry();
  connection.requireToken();
  const account = checkAccount(await connection.call({ path: "/v1/account" }, AccountSchema));
  const login = context.registries.login(connection.url);
  const pinned =
    login?.token === context.registries.token(connection.url) ? login?.accountRoot : undefined;
  if (pinned === undefined || account.history?.hashes[0] === pinned) return account;
  throw new CogError(
    "history-changed",
    `the keys of ${account.name} at ${connection.url} are not those seen at login`,
    {
      hint: "ask the registry's operator why; if there is a good reason, run `cog login` again",
    },
  );
}

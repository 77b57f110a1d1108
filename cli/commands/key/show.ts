import { type CheckedAccount, fetchAccount } from "../../../lib/publish/account/index.ts";
import type { Context } from "../../../lib/sources/context.ts";
import { CogError } from "../../../lib/base/errors/index.ts";
import { ensureSigningKey } from "../../../lib/project/home/index.ts";
import type { JsonOption, NetworkOptions } from "../../options.ts";
import { note, reporter } from "../../output/reporter.ts";
import { print, printJson } from "../../output/terminal.ts";
import { openContext } from "../../setup.ts";

export async function show(options: NetworkOptions & JsonOption): Promise<void> {
  const context = openContext(options);
  const key = ensureSigningKey(context.home, reporter).publicKey;
  const found = await accountIfAny(context);
  const account = found && {
    registry: context.registries.current,
    name: found.name,
    keys: [...(found.history?.active.keys() ?? [])],
    revoked: [...(found.history?.retired.keys() ?? [])],
  };
  if (options.json) return printJson({ key, account: account ?? null });
  print(key);
  if (account === undefined) return;
  note(`\nThe keys of ${account.name} at ${account.registry}:`);
  for (const other of account.keys) note(`  ${other}${other === key ? "  (this machine)" : ""}`);
  if (!account.keys.includes(key)) note("This machine's key is not among them.");
}

async function accountIfAny(context: Context): Promise<CheckedAccount | undefined> {
  const { registries, offline } = context;
  if (offline || registries.token(registries.current) === undefined) return undefined;
  try {
    return await fetchAccount(context);
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    reporter.warn(`cannot list the account's keys: ${error.message}`);
    return undefined;
  }
}

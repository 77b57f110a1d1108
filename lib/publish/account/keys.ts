import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import { ensureSigningKey } from "../../project/home/index.ts";
import { checkPublicKey, isPublicKey } from "../../formats/signing/index.ts";
import { fetchAccount, historyFor, pinAccount } from "./account.ts";
import { retryOnConflict } from "./cog-history.ts";
import { type KeysChanged, sendKeyChange } from "./key-change.ts";

interface KeyRequest {
  readonly action: "add-key" | "revoke-key";
  readonly key: string;
  readonly disown?: readonly string[] | undefined;
}

/** The text is never quoted, since it may be a secret that was pasted by mistake. */
export function parsePublicKey(text: string): string {
  const key = text.trim().toLowerCase();
  if (isPublicKey(key) && isStrong(key)) return key;
  throw new CogError("invalid-key", "that is not a valid Ed25519 public key of 64 hex digits", {
    hint: "`cog key show` prints it on the machine that has the key",
  });
}

function isStrong(key: string): boolean {
  try {
    checkPublicKey(key);
    return true;
  } catch {
    return false;
  }
}

/** Signs with this machine's key. Returns `undefined` if there was nothing to change. */
export function changeKey(
  context: Context,
  { action, key, disown }: KeyRequest,
  url: string = context.registries.current,
): Promise<KeysChanged | undefined> {
  return retryOnConflict(async () => {
    const account = await fetchAccount(context, url);
    const signer = ensureSigningKey(context.home, context.reporter);
    const history = historyFor(account, signer);
    const owner = account.name;
    if (action === "add-key" && history.active.has(key)) return undefined;
    if (action === "revoke-key") {
      if (history.retired.has(key) && !disown?.length) return undefined;
      checkRevocable(owner, [...history.active.keys()], key);
    }
    const change = { action, owner, keys: [key], history, signer, disown };
    const changed = await sendKeyChange(context.registry(url), change);
    pinAccount(context, url, changed.history);
    return changed;
  });
}

function checkRevocable(owner: string, keys: readonly string[], key: string): void {
  if (!keys.includes(key)) {
    throw new CogError("unknown-key", `that is not a valid key of ${owner}`, {
      hint: "`cog key show` lists the account's keys",
    });
  }
  if (keys.length > 1) return;
  throw new CogError("last-key", `the last key of ${owner} cannot be revoked`, {
    hint: "replace it with `cog key rotate`",
  });
}

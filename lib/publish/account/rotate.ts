import { makeFolder } from "../../base/files/index.ts";
import type { Context } from "../../sources/context.ts";
import { CogError, inContext } from "../../base/errors/index.ts";
import {
  ensureNextKey,
  ensureSigningKey,
  environmentKey,
  finishRotation,
  readLogins,
  readNextKey,
  replacedKeys,
  replaceSigningKey,
} from "../../project/home/index.ts";
import type { SigningKey } from "../../formats/signing/index.ts";
import { exclusively } from "../../base/tasks/index.ts";
import { fetchAccount, historyFor } from "./account.ts";
import { type Affected, affectedReleases, fetchOwnCogs } from "./cog-history.ts";
import { changeKey } from "./keys.ts";

interface Rotation {
  readonly key: SigningKey;
  readonly registries: readonly string[];
  readonly affected: readonly Affected[];
}

/** Replaces this machine's key at the current registry, and at every other that has it. */
export async function rotateKey(context: Context, disown: readonly string[]): Promise<Rotation> {
  const account = await fetchAccount(context);
  historyFor(account, ensureSigningKey(context.home, context.reporter));
  return replaceKey(context, [context.registries.current], disown);
}

/**
 * Adds the new key everywhere, swaps the file, and only then revokes the old key. So the key file
 * is valid at every registry at every moment, and running it again finishes an interrupted run.
 */
export function replaceKey(
  context: Context,
  required: readonly string[],
  disown: readonly string[],
): Promise<Rotation> {
  const { home, reporter } = context;
  if (environmentKey(home) !== undefined) {
    throw new CogError("environment-key", "the key in VERUM_SIGNING_KEY cannot be replaced here", {
      hint: "make another with `cog key new`, or unset the variable to use the key file",
    });
  }
  makeFolder(home.folder);
  const onWait = (): void => reporter.status("Waiting", "for another rotation");
  return exclusively(home.folder, onWait, async () => {
    const old = ensureSigningKey(home, reporter);
    const registries = [...required, ...(await otherRegistriesWith(context, old))];
    // Once the file is swapped, a typo in `disown` would leave the rotation half done.
    if (disown.length > 0 && readNextKey(home)?.publicKey !== old.publicKey)
      affectedReleases(await fetchOwnCogs(context.registry()), [old.publicKey], disown);
    const key = ensureNextKey(home);
    if (key.publicKey !== old.publicKey) {
      const addition = { action: "add-key", key: key.publicKey } as const;
      for (const url of registries) await atRegistry(url, changeKey(context, addition, url));
      replaceSigningKey(home, old, key);
    }
    const affected: Affected[][] = [];
    for (const url of registries)
      affected.push(
        await atRegistry(url, revokeOld(context, url, required.includes(url) ? disown : [])),
      );
    finishRotation(home);
    return { key, registries, affected: affected.flat() };
  });
}

async function otherRegistriesWith(context: Context, key: SigningKey): Promise<string[]> {
  const urls: string[] = [];
  for (const url of readLogins(context.home).keys()) {
    if (url === context.registries.current) continue;
    const { history } = await atRegistry(url, fetchAccount(context, url));
    if (history?.active.has(key.publicKey)) urls.push(url);
  }
  return urls;
}

async function revokeOld(
  context: Context,
  url: string,
  disown: readonly string[],
): Promise<Affected[]> {
  const { history } = await fetchAccount(context, url);
  const own = ensureSigningKey(context.home, context.reporter).publicKey;
  const affected: (readonly Affected[])[] = [];
  for (const key of replacedKeys(context.home)) {
    if (key === own || !history?.active.has(key)) continue;
    const changed = await changeKey(context, { action: "revoke-key", key, disown }, url);
    affected.push(changed?.affected ?? []);
  }
  return affected.flat();
}

function atRegistry<T>(url: string, step: Promise<T>): Promise<T> {
  return step.catch((error: unknown) => {
    throw inContext(
      error,
      `the key's replacement stopped at ${url}; run the command again to finish it`,
    );
  });
}

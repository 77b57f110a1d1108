import { fetchAccount, notAccountsKey } from "./account/index.ts";
import type { Context } from "../sources/context.ts";
import { latestIndex, unlessLogBreach } from "../sources/registry-client/index.ts";
import { CogError } from "../base/errors/index.ts";
import { cogSubject, keysOf, signEntry } from "../formats/history/index.ts";
import { nameKey } from "../formats/names.ts";
import type { PackedCog } from "./pack/index.ts";
import { HISTORY_HEADER, type Published, PublishedSchema } from "../formats/protocol/index.ts";
import type { Digest, SigningKey } from "../formats/signing/index.ts";

export interface Publisher {
  readonly name: string;
  readonly key: SigningKey;
  /** Every key of the account, each of which may sign for its new cogs. */
  readonly keys: readonly string[];
}

/** The logged-in account, or the problem that `key` may not sign for it. */
export async function findPublisher(
  context: Context,
  key: SigningKey,
): Promise<Publisher | CogError> {
  const account = await fetchAccount(context);
  const { name, history } = account;
  if (history?.active.has(key.publicKey)) return { name, key, keys: keysOf(history, name) };
  return notAccountsKey(account, key);
}

/** Returns the checksum of the archive that the registry now has. */
export async function upload(
  context: Context,
  publisher: Publisher,
  { path, archive }: PackedCog,
): Promise<Digest> {
  const { name } = archive.manifest.cog;
  try {
    return (await send(context, publisher, name, path)).checksum;
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    // An attempt whose reply was lost may have succeeded, even though the retries failed.
    const once = error.code !== "version-exists";
    const index = await latestIndex(context.registry(), nameKey(name), once).catch(unlessLogBreach);
    const same = index?.versions.find(({ content }) => content === archive.content);
    if (same !== undefined) return same.checksum;
    if (error.code !== "unreachable") throw error;
    throw new CogError(error.code, error.message, {
      causes: error.causes,
      hint: "run the command again when the registry is reachable; a release that did arrive is recognised",
    });
  }
}

/** Sends the first entry of the cog's key history along; the registry ignores it unless the cog is new. */
function send(
  context: Context,
  publisher: Publisher,
  cog: string,
  file: string,
): Promise<Published> {
  const change = {
    action: "create",
    owner: publisher.name,
    keys: publisher.keys,
    keeps: [],
  } as const;
  const first = signEntry(cogSubject(cog), [], change, publisher.key);
  const headers = {
    "content-type": "application/octet-stream",
    [HISTORY_HEADER]: Buffer.from(JSON.stringify(first)).toString("base64url"),
  };
  return context
    .registry()
    .connection.call(
      { method: "POST", path: "/v1/publish", headers, body: { file }, repeatable: true },
      PublishedSchema,
    );
}

import { statSync } from "node:fs";
import { fetchAccount, notAccountsKey } from "./account/index.ts";
import type { Context } from "../sources/context.ts";
import { BODY_LIMIT, latestIndex, unlessLogBreach } from "../sources/registry-client/index.ts";
import { CogError } from "../base/errors/index.ts";
import { type HttpRequest, isCut } from "../base/http/index.ts";
import { trackFile } from "../base/reporter.ts";
import { cogSubject, keysOf, signEntry } from "../formats/history/index.ts";
import { nameKey } from "../formats/names.ts";
import type { PackedCog } from "./pack/index.ts";
import { HISTORY_HEADER, type Published, PublishedSchema } from "../formats/protocol/index.ts";
import type { Digest, SigningKey } from "../formats/signing/index.ts";

/** nginx's default, and the least that proxies commonly allow. */
const USUAL_BODY_LIMIT = 1024 * 1024;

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
  const { size } = statSync(path);
  const progress = context.reporter.progress(size);
  try {
    const body = { file: path, onProgress: trackFile(progress, size) };
    return (await send(context, publisher, name, body)).checksum;
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    // An attempt whose reply was lost may have succeeded, even though the retries failed.
    const once = error.code !== "version-exists";
    const index = await latestIndex(context.registry(), nameKey(name), once).catch(unlessLogBreach);
    const same = index?.versions.find(({ content }) => content === archive.content);
    if (same !== undefined) return same.checksum;
    if (error.code !== "unreachable") throw error;
    const again =
      "run the command again when the registry is reachable; a release that did arrive is recognised";
    // A proxy may close the connection on a large body before its 413 can be read.
    const mayBeTooLarge = size > USUAL_BODY_LIMIT;
    throw new CogError(error.code, error.message, {
      causes: error.causes,
      hint:
        isCut(error) && mayBeTooLarge
          ? `${again}\nif only large uploads are cut, ${BODY_LIMIT}`
          : again,
    });
  } finally {
    progress.finish();
  }
}

/** Sends the first entry of the cog's key history along; the registry ignores it unless the cog is new. */
function send(
  context: Context,
  publisher: Publisher,
  cog: string,
  body: HttpRequest["body"],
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
      { method: "POST", path: "/v1/publish", headers, body, repeatable: true },
      PublishedSchema,
    );
}

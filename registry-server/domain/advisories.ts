import { outlineOf, type Receipt, type Submission } from "../../lib/formats/advisory/index.ts";
import { CogError } from "../../lib/base/errors/index.ts";
import { cogSubject, keysOf, replayHistory } from "../../lib/formats/history/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { byteSize, hasMoreItemsThan } from "../../lib/base/text/index.ts";
import {
  ADVISORIES_KEY,
  type Caller,
  type Metadata,
  type StoredAdvisory,
} from "../storage/index.ts";
import { publishedName } from "./cogs.ts";
import { requireName } from "./rights.ts";

/** The list that clients get, which the log holds by the time it is returned. */
export async function loggedAdvisories(metadata: Metadata): Promise<string> {
  await logMirroredAdvisories(metadata);
  return metadata.advisories.list();
}

/** The mirrored advisories change with each cog that is mirrored, so they are logged only before a read. */
export async function logMirroredAdvisories({ mirrored, log }: Metadata): Promise<void> {
  if (await mirrored.reply(ADVISORIES_KEY)) await log.updateAdvisories();
}

/** `caller` is null for the operator, who may publish and replace anything. */
export async function publishAdvisory(
  metadata: Metadata,
  { id, cogs, json }: Submission,
  caller: Caller | null,
): Promise<Receipt> {
  const actor = caller && caller.name;
  const earlier = await metadata.advisories.find(id);
  if (caller !== null) {
    for (const cog of cogs) await requireOwner(metadata, caller, cog, `${id} is about it`);
    if (earlier) await requireRightsOver(metadata, caller, id, earlier);
  }
  await checkQuota(metadata, actor, id, Buffer.byteLength(json));
  await checkItems(metadata, actor, json, earlier);
  const revision = (earlier?.revision ?? 0) + 1;
  if (await metadata.advisories.save({ id, cogs, json, actor, revision }))
    return { id, updated: earlier !== undefined };
  throw new CogError("conflict", `${id} was published by another request at the same time`, {
    hint: "try again",
  });
}

/** Clients fetch the database whole. Users may fill half a reply, so the operator always has room. */
async function checkQuota(
  metadata: Metadata,
  actor: string | null,
  id: string,
  bytes: number,
): Promise<void> {
  const { all, own } = await metadata.advisories.usage(actor, id);
  const [whole, share] =
    actor === null
      ? [LIMITS.replyBytes * 0.9, Infinity]
      : [LIMITS.allAdvisoryBytes, LIMITS.userAdvisoryBytes];
  if (all + bytes <= whole && own + bytes <= share) return;
  const [whose, limit] = own + bytes > share ? [`${actor}'s`, share] : ["the registry's", whole];
  throw new CogError(
    "too-large",
    `${whose} advisories would pass the quota of ${byteSize(limit)}`,
    {
      hint: "shorten earlier advisories, or ask the registry's operator",
    },
  );
}

/** Clients refuse a reply of too many items, which advisories within the quota of bytes could reach. */
async function checkItems(
  metadata: Metadata,
  actor: string | null,
  json: string,
  earlier: StoredAdvisory | undefined,
): Promise<void> {
  const others = (await metadata.advisories.all()).filter((other) => other !== earlier?.json);
  const limit = LIMITS.replyItems * (actor === null ? 0.9 : 0.5);
  if (!hasMoreItemsThan(others.join() + json, limit)) return;
  throw new CogError(
    "too-large",
    `the registry's advisories would have more than ${limit} objects, lists and fields`,
    { hint: "shorten earlier advisories, or ask the registry's operator" },
  );
}

async function requireRightsOver(
  metadata: Metadata,
  caller: Caller,
  id: string,
  earlier: StoredAdvisory,
): Promise<void> {
  if (earlier.byOperator) {
    throw new CogError("forbidden", `${id} was published by the registry's operator`, {
      hint: "ask the operator to change it, or publish yours under another id",
    });
  }
  for (const cog of outlineOf(JSON.parse(earlier.json)).cogs ?? [])
    await requireOwner(metadata, caller, cog, `${id} exists already, and is about that cog`);
}

async function requireOwner(
  metadata: Metadata,
  caller: Caller,
  cog: string,
  cause: string,
): Promise<void> {
  requireName(caller, cog);
  const actor = caller.name;
  const name = await publishedName(metadata, cog);
  const subject = cogSubject(name);
  if (keysOf(replayHistory(subject, await metadata.history(subject)), actor).length > 0) return;
  throw new CogError("not-owner", `${actor} is not an owner of \`${name}\``, {
    causes: [cause],
    hint: "ask one of its owners, or the registry's operator, to publish the advisory",
  });
}

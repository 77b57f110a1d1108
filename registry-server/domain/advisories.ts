import {
  ADVISORIES_FORMAT,
  outlineOf,
  type Receipt,
  type Submission,
} from "../../lib/formats/advisory/index.ts";
import { CogError } from "../../lib/base/errors/index.ts";
import { cogSubject, keysOf, replayHistory } from "../../lib/formats/history/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { byteSize } from "../../lib/base/text/index.ts";
import type { Caller, Metadata, StoredAdvisory } from "../storage/index.ts";
import { publishedName } from "./cogs.ts";
import { requireName } from "./rights.ts";

/** The JSON of the whole database. */
export async function readAdvisories(
  metadata: Metadata,
  mirrored: readonly string[] = [],
): Promise<string> {
  const documents = [...(await metadata.advisories.all()), ...mirrored];
  return `{"format":${ADVISORIES_FORMAT},"advisories":[${documents.join(",")}]}`;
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

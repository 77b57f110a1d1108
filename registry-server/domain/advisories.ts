import {
  ADVISORIES_FORMAT,
  outlineOf,
  type Receipt,
  type Submission,
} from "../../lib/advisory/index.ts";
import { CogError } from "../../lib/errors/index.ts";
import { cogSubject, keysOf, replayHistory } from "../../lib/history/index.ts";
import type { Metadata, StoredAdvisory } from "../storage/index.ts";
import { publishedName } from "./catalogue.ts";

/** The JSON of the whole database. */
export async function readAdvisories(metadata: Metadata): Promise<string> {
  const documents = await metadata.advisories.all();
  return `{"format":${ADVISORIES_FORMAT},"advisories":[${documents.join(",")}]}`;
}

/** `actor` is null for the operator, who may publish and replace anything. */
export async function publishAdvisory(
  metadata: Metadata,
  { id, cogs, json }: Submission,
  actor: string | null,
): Promise<Receipt> {
  const earlier = await metadata.advisories.find(id);
  if (actor !== null) {
    for (const cog of cogs) await requireOwner(metadata, actor, cog, `${id} is about it`);
    if (earlier) await requireRightsOver(metadata, actor, id, earlier);
  }
  const revision = (earlier?.revision ?? 0) + 1;
  if (await metadata.advisories.save({ id, cogs, json, actor, revision }))
    return { id, updated: earlier !== undefined };
  throw new CogError("conflict", `${id} was published by another request at the same time`, {
    hint: "try again",
  });
}

async function requireRightsOver(
  metadata: Metadata,
  actor: string,
  id: string,
  earlier: StoredAdvisory,
): Promise<void> {
  if (earlier.byOperator) {
    throw new CogError("forbidden", `${id} was published by the registry's operator`, {
      hint: "ask the operator to change it, or publish yours under another id",
    });
  }
  for (const cog of outlineOf(JSON.parse(earlier.json)).cogs ?? [])
    await requireOwner(metadata, actor, cog, `${id} exists already, and is about that cog`);
}

async function requireOwner(
  metadata: Metadata,
  actor: string,
  cog: string,
  cause: string,
): Promise<void> {
  const name = await publishedName(metadata, cog);
  const subject = cogSubject(name);
  if (keysOf(replayHistory(subject, await metadata.history(subject)), actor).length > 0) return;
  throw new CogError("not-owner", `${actor} is not an owner of \`${name}\``, {
    causes: [cause],
    hint: "ask one of its owners, or the registry's operator, to publish the advisory",
  });
}

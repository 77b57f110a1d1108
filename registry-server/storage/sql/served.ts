// The index entries and the list of advisories. The log holds the digests of these very bytes, so a
// change to how they are written needs a migration that calls `logUnlogged`.

import { compareText } from "../../../lib/base/text/index.ts";
import { ADVISORIES_FORMAT } from "../../../lib/formats/advisory/index.ts";
import { cogSubject, type HistoryEntry } from "../../../lib/formats/history/index.ts";
import { cogOfSubject, type Subject, WITHDRAWN } from "../../../lib/formats/log/index.ts";
import type { NameKey } from "../../../lib/formats/names.ts";
import {
  type Attestation,
  type CogIndex,
  INDEX_FORMAT,
} from "../../../lib/formats/protocol/index.ts";
import { type Digest, digestOf } from "../../../lib/formats/signing/index.ts";
import { compareVersions } from "../../../lib/resolver/index.ts";
import { mirroredEntry } from "../distribution.ts";
import { grouped, inChunks } from "./lookups.ts";
import { mirroredAdvisories } from "./mirrored-advisories.ts";
import { releasesByCog } from "./releases.ts";
import type { Database } from "./tables.ts";

/** The entries of those cogs that were published here. */
export async function readIndexes(
  db: Database,
  names: readonly NameKey[],
): Promise<Map<NameKey, CogIndex>> {
  const indexes = new Map<NameKey, CogIndex>();
  for (const some of inChunks(names)) {
    const cogs = await db
      .selectFrom("cogs")
      .select(["name_key", "name", "deprecated"])
      .where("name_key", "in", some)
      .execute();
    const releases = await releasesByCog(db, some);
    // After the releases, so that it covers the signer of every release that was read.
    const histories = await historiesOf(db, some);
    const attestations = await identitiesOf(db, some);
    for (const { name_key, name, deprecated } of cogs) {
      const versions = releases.get(name_key) ?? [];
      versions.sort((left, right) => compareVersions(left.version, right.version));
      const history = histories.get(cogSubject(name)) ?? [];
      const identities = attestations.get(name_key);
      indexes.set(name_key as NameKey, {
        format: INDEX_FORMAT,
        name,
        versions,
        history,
        ...(identities && { identities }),
        ...(deprecated !== null && { deprecated }),
      });
    }
  }
  return indexes;
}

export async function localAdvisories(db: Database): Promise<string[]> {
  const rows = await db.selectFrom("advisories").select(["id_key", "document"]).execute();
  // Sorted here, since databases disagree on the order of text.
  rows.sort((left, right) => compareText(left.id_key, right.id_key));
  return rows.map(({ document }) => document);
}

export async function advisoryList(db: Database): Promise<string> {
  const documents = [...(await localAdvisories(db)), ...(await mirroredAdvisories(db))];
  return `{"format":${ADVISORIES_FORMAT},"advisories":[${documents.join(",")}]}`;
}

export async function servedDigests(
  db: Database,
  subjects: readonly Subject[],
): Promise<Map<Subject, Digest>> {
  const indexes = await readIndexes(
    db,
    subjects.flatMap((subject) => cogOfSubject(subject) ?? []),
  );
  const digestFor = async (name: NameKey | undefined): Promise<Digest> => {
    if (name === undefined) return digestOf(await advisoryList(db));
    if (indexes.has(name)) return digestOf(JSON.stringify(indexes.get(name)));
    const mirrored = db.selectFrom("upstream_replies").select("body").where("key", "=", name);
    const text = (await mirrored.executeTakeFirst())?.body;
    return text ? digestOf(mirroredEntry(text).body) : WITHDRAWN;
  };
  const digests = new Map<Subject, Digest>();
  for (const subject of subjects) digests.set(subject, await digestFor(cogOfSubject(subject)));
  return digests;
}

async function historiesOf(
  db: Database,
  names: readonly NameKey[],
): Promise<Map<string, HistoryEntry[]>> {
  const rows = await db
    .selectFrom("history_entries")
    .select(["subject", "entry"])
    .where("subject", "in", names.map(cogSubject))
    .orderBy("subject")
    .orderBy("seq")
    .execute();
  return grouped(rows.map(({ subject, entry }) => [subject, JSON.parse(entry) as HistoryEntry]));
}

/** The identities of each cog's present and past owners. */
async function identitiesOf(
  db: Database,
  names: readonly NameKey[],
): Promise<Map<string, Attestation[]>> {
  const rows = await db
    .selectFrom("cog_owners")
    .innerJoin("identities", "identities.user_key", "cog_owners.user_key")
    .innerJoin("users", "users.name_key", "cog_owners.user_key")
    .select(["cog_key", "users.name as owner", "identity"])
    .where("cog_key", "in", names)
    .orderBy("users.name_key")
    .orderBy("identity")
    .execute();
  return grouped(rows.map(({ cog_key, owner, identity }) => [cog_key, { owner, identity }]));
}

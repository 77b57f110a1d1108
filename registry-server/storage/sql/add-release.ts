import { cogSubject } from "../../../lib/formats/history/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import { withoutBuild } from "../../../lib/resolver/index.ts";
import type { CommitOutcome, NewRelease } from "../metadata.ts";
import { hasNewBaseline } from "./apis.ts";
import { insertCog, raiseRevision } from "./cogs.ts";
import { insertEntry, isLongerThan } from "./histories.ts";
import { logCogs } from "./log-append.ts";
import { recordOwner } from "./owners.ts";
import { pendingReset } from "./resets.ts";
import { findTakedown } from "./moderation.ts";
import { relist } from "./search.ts";
import type { Database } from "./tables.ts";
import { audit, insertNew, now, storable, lockAccount } from "./writes.ts";

/** Thrown to roll the transaction back. */
class LostRace extends Error {
  readonly outcome: CommitOutcome;

  constructor(outcome: CommitOutcome) {
    super(outcome);
    this.outcome = outcome;
  }
}

export async function addRelease(db: Database, release: NewRelease): Promise<CommitOutcome> {
  try {
    await db.transaction().execute(async (tx) => {
      await claimCog(tx, release);
      await insertRelease(tx, release);
      await relist(tx, release.cog.name);
      await logCogs(tx, [release.cog.name], `publish ${release.cog.version}`);
    });
    return "committed";
  } catch (error) {
    if (error instanceof LostRace) return error.outcome;
    throw error;
  }
}

async function claimCog(tx: Database, release: NewRelease): Promise<void> {
  const { cog, creation, authorisedBy, publisher } = release;
  await lockAccount(tx, publisher);
  if ((await pendingReset(tx, publisher)) !== undefined) throw new LostRace("outdated");
  if (creation !== undefined) {
    if (!(await insertCog(tx, cog.name))) throw new LostRace("outdated");
    await insertEntry(tx, cogSubject(cog.name), creation, publisher);
    await recordOwner(tx, cog.name, creation);
  }
  await raiseRevision(tx, cog.name);
  if (await hasNewBaseline(tx, release)) throw new LostRace("outdated");
  for (const [subject, length] of authorisedBy) {
    if (await isLongerThan(tx, subject, length)) throw new LostRace("outdated");
  }
}

async function insertRelease(
  tx: Database,
  { cog, facts, api, docs, publisher }: NewRelease,
): Promise<void> {
  const key = { cog_key: nameKey(cog.name), version_key: withoutBuild(cog.version) };
  if (await findTakedown(tx, key)) throw new LostRace("version-exists");
  const isNew = await insertNew(tx, "releases", {
    ...key,
    checksum: facts.checksum,
    size: facts.size,
    facts: JSON.stringify(facts),
    publisher_key: nameKey(publisher),
    published_at: now(),
    yanked: 0,
    yank_reason: null,
  });
  if (!isNew) throw new LostRace("version-exists");
  await insertNew(tx, "release_details", {
    ...key,
    description: storable(cog.description),
    keywords: JSON.stringify(cog.keywords),
    license: storable(cog.license),
    repository: storable(cog.repository),
    homepage: storable(cog.homepage),
  });
  await insertNew(tx, "release_apis", { ...key, api: Buffer.from(api) });
  await insertNew(tx, "release_docs", {
    ...key,
    html_start: docs.htmlStart,
    html_bytes: docs.htmlBytes,
    readme_path: docs.readmePath,
    readme: docs.readme && Buffer.from(docs.readme),
  });
  const detail = `${cog.version} ${facts.checksum}`;
  await audit(tx, { actor: publisher, action: "publish", subject: cogSubject(cog.name), detail });
}

// Writes releases straight into a registry's database. They have no archives, which suits any
// benchmark of the index, and publishing so many would take an hour.

import { join } from "node:path";
import { cogSubject, signEntry } from "../../lib/formats/history/index.ts";
import { nameKey } from "../../lib/formats/names.ts";
import type { ReleaseFacts, ReleaseNeeds } from "../../lib/formats/protocol/index.ts";
import { digestOf, generateSigningKey } from "../../lib/formats/signing/index.ts";
import { insertCog } from "../../registry-server/storage/sql/cogs.ts";
import { insertEntry } from "../../registry-server/storage/sql/histories.ts";
import { logUnlogged } from "../../registry-server/storage/sql/log-append.ts";
import { relist } from "../../registry-server/storage/sql/search.ts";
import { openSqlite } from "../../registry-server/storage/sql/sqlite.ts";
import type { Database } from "../../registry-server/storage/sql/tables.ts";
import { USER } from "./registry.ts";

export interface CogRows {
  readonly name: string;
  readonly description: string;
  /** The README of the last release. */
  readonly readme?: string;
  readonly releases: readonly (ReleaseNeeds & { readonly yanked?: boolean })[];
}

const key = generateSigningKey();

export async function insertCogs(data: string, cogs: Iterable<CogRows>): Promise<void> {
  const db = await openSqlite(join(data, "registry.sqlite"));
  await db.transaction().execute(async (tx) => {
    for (const cog of cogs) await insertRows(tx, cog);
    await logUnlogged(tx);
  });
  await db.destroy();
}

async function insertRows(
  tx: Database,
  { name, description, readme, releases }: CogRows,
): Promise<void> {
  await insertCog(tx, name);
  for (const { yanked = false, ...needs } of releases) {
    const [checksum, content] = [
      digestOf(`archive ${name} ${needs.version}`),
      digestOf(`content ${name} ${needs.version}`),
    ];
    const facts: ReleaseFacts = {
      ...needs,
      checksum,
      content,
      size: 30_000,
      signer: key.publicKey,
      verification: "none",
    };
    const release = { cog_key: nameKey(name), version_key: needs.version };
    const published = {
      publisher_key: USER,
      published_at: new Date(0).toISOString(),
      yanked: Number(yanked),
    };
    await tx
      .insertInto("releases")
      .values({
        ...release,
        ...published,
        checksum,
        size: facts.size,
        facts: JSON.stringify(facts),
      })
      .execute();
    await tx
      .insertInto("release_details")
      .values({ ...release, description, keywords: "[]" })
      .execute();
    if (readme !== undefined && needs.version === releases.at(-1)?.version) {
      const docs = { html_bytes: 0, readme_path: "README.md", readme: Buffer.from(readme) };
      await tx
        .insertInto("release_docs")
        .values({ ...release, ...docs })
        .execute();
    }
  }
  const creation = signEntry(
    cogSubject(name),
    [],
    { action: "create", owner: USER, keys: [key.publicKey], keeps: [] },
    key,
  );
  await insertEntry(tx, cogSubject(name), creation, USER);
  await relist(tx, name);
}

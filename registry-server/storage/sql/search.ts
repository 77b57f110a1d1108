import { sql } from "kysely";
import { nameKey } from "../../../lib/formats/names.ts";
import { latestAmong } from "../latest.ts";
import type { Matches, Search } from "../metadata.ts";
import { termsOf } from "../terms.ts";
import { listDependencies, sqlListings } from "./listings.ts";
import { readDetails, unyankedVersions } from "./releases.ts";
import type { Database } from "./tables.ts";

/** Makes search show the cog's latest version. The caller holds the cog's row. */
export async function relist(tx: Database, name: string): Promise<void> {
  const cog_key = nameKey(name);
  const latest = latestAmong(await unyankedVersions(tx, name));
  await tx
    .updateTable("cogs")
    .set({ listed_version: latest ?? null })
    .where("name_key", "=", cog_key)
    .execute();
  await listDependencies(tx, cog_key, latest);
  await listTerms(tx, cog_key, latest);
}

/** Makes `search_terms` follow the cog's listed version. Most releases change few of its words. */
export async function listTerms(
  tx: Database,
  cog_key: string,
  version: string | undefined,
): Promise<void> {
  const terms = version === undefined ? undefined : await readTerms(tx, cog_key, version);
  const stored = await tx
    .selectFrom("search_terms")
    .select(["term", "weight"])
    .where("cog_key", "=", cog_key)
    .execute();
  const stale: string[] = [];
  for (const { term, weight } of stored) {
    if (terms?.get(term) === weight) terms.delete(term);
    else stale.push(term);
  }
  if (stale.length > 0)
    await tx
      .deleteFrom("search_terms")
      .where("cog_key", "=", cog_key)
      .where("term", "in", stale)
      .execute();
  const rows = Array.from(terms ?? [], ([term, weight]) => ({ term, cog_key, weight }));
  if (rows.length > 0) await tx.insertInto("search_terms").values(rows).execute();
}

async function readTerms(
  tx: Database,
  name: string,
  version: string,
): Promise<Map<string, number> | undefined> {
  const details = await readDetails(tx, name, version);
  const docs = await sqlListings(tx).docs(name, version);
  return details && termsOf(details, docs?.readme ?? undefined);
}

/** An empty page is one row without a name, which carries the total. */
interface Hit {
  readonly total: number | string;
  readonly name: string | null;
  readonly version: string;
  readonly description: string | null;
  readonly deprecated: string | null;
}

export async function search(
  db: Database,
  { words, exactName, offset, limit }: Search,
): Promise<Matches> {
  // The longest word is likely the rarest, so the join starts from it.
  const parts = words
    .toSorted((left, right) => right.length - left.length)
    .map((word, position) => ({ word, table: sql.id(`t${position}`) }));
  const tables = parts.map(({ table }) => sql`search_terms as ${table}`);
  const tests = parts.map(
    ({ word, table }) => sql`${table}.term = ${word} and ${table}.cog_key = t0.cog_key`,
  );
  const matches = sql`from ${sql.join(tables, sql` cross join `)} where ${sql.join(tests, sql` and `)}`;
  const score = sql.join(
    parts.map(({ table }) => sql`${table}.weight`),
    sql` + `,
  );
  // A join is kept, for the count and the page. One word's rows need no copy: they are a span of an index.
  const kept = parts.length > 1 ? sql`materialized` : sql`not materialized`;
  const { rows } = await sql<Hit>`
    with matches as ${kept} (select t0.cog_key, ${score} as score ${matches})
    select counted.total, cogs.name, details.version_key as version, details.description,
      coalesce(releases.deprecated, cogs.deprecated) as deprecated
    from (select count(*) as total from matches) as counted
    left join (
      select cog_key, cog_key = ${exactName} as is_exact, score from matches
      order by is_exact desc, score desc, cog_key limit ${limit} offset ${offset}
    ) as hits on true
    left join cogs on cogs.name_key = hits.cog_key
    left join release_details as details
      on details.cog_key = hits.cog_key and details.version_key = cogs.listed_version
    left join releases
      on releases.cog_key = hits.cog_key and releases.version_key = cogs.listed_version
    order by hits.is_exact desc, hits.score desc, hits.cog_key`.execute(db);
  return {
    total: Number(rows[0]?.total),
    cogs: rows.flatMap(({ name, version, description, deprecated }) =>
      name === null
        ? []
        : {
            name,
            version,
            description: description ?? undefined,
            deprecated: deprecated ?? undefined,
          },
    ),
  };
}

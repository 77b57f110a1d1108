import { sql } from "kysely";
import { nameKey } from "../../../lib/formats/names.ts";
import type { ReleaseFacts } from "../../../lib/formats/protocol/index.ts";
import { withoutBuild } from "../../../lib/resolver/index.ts";
import type { CogFilter, Listings, RecentRelease, Slice } from "../listings.ts";
import type { Matches } from "../metadata.ts";
import type { Database } from "./tables.ts";

const DESCRIPTION = sql<string | null>`substr(description, 1, 400)`.as("description");
const ROWS_PER_STATEMENT = 1000;

export function sqlListings(db: Database): Listings {
  return {
    cogs: (filter, slice) => listCogs(db, filter, slice),
    recent: (limit, publisher) => listRecent(db, limit, publisher),
    async identities(user) {
      const query = db.selectFrom("identities").where("user_key", "=", nameKey(user));
      const rows = await query.select("identity").orderBy("identity").execute();
      return rows.map(({ identity }) => identity);
    },
    docs: (name, version) =>
      db
        .selectFrom("release_docs")
        .select(["readme_path as readmePath", "readme"])
        .select(["html_start as htmlStart", "html_bytes as htmlBytes"])
        .where("cog_key", "=", nameKey(name))
        .where("version_key", "=", withoutBuild(version))
        .executeTakeFirst(),
  };
}

/** Makes `dependents` follow the cog's listed version, which is `undefined` if it has none. */
export async function listDependencies(
  tx: Database,
  cog_key: string,
  version: string | undefined,
): Promise<void> {
  await tx.deleteFrom("dependents").where("cog_key", "=", cog_key).execute();
  if (version === undefined) return;
  const { facts } = await tx
    .selectFrom("releases")
    .select("facts")
    .where("cog_key", "=", cog_key)
    .where("version_key", "=", version)
    .executeTakeFirstOrThrow();
  const { dependencies } = JSON.parse(facts) as ReleaseFacts;
  const local = dependencies.filter(({ registry }) => registry === undefined);
  const keys = new Set(local.map(({ name }) => nameKey(name)));
  const rows = Array.from(keys, (dependency_key) => ({ dependency_key, cog_key }));
  while (rows.length > 0)
    await tx.insertInto("dependents").values(rows.splice(0, ROWS_PER_STATEMENT)).execute();
}

async function listCogs(
  db: Database,
  { dependency, owner }: CogFilter,
  { offset, limit }: Slice,
): Promise<Matches> {
  let cogs = db.selectFrom("cogs").where("listed_version", "is not", null);
  if (dependency !== undefined) {
    const dependents = db.selectFrom("dependents").select("cog_key");
    cogs = cogs.where(
      "name_key",
      "in",
      dependents.where("dependency_key", "=", nameKey(dependency)),
    );
  }
  if (owner !== undefined) {
    const owned = db.selectFrom("cog_owners").select("cog_key").where("is_current", "=", 1);
    cogs = cogs.where("name_key", "in", owned.where("user_key", "=", nameKey(owner)));
  }
  const counted = await cogs.select((eb) => eb.fn.countAll().as("total")).executeTakeFirstOrThrow();
  const rows = await db
    .selectFrom(cogs.selectAll().orderBy("name_key").limit(limit).offset(offset).as("page"))
    .innerJoin("releases", (join) =>
      join
        .onRef("releases.cog_key", "=", "name_key")
        .onRef("releases.version_key", "=", "listed_version"),
    )
    .innerJoin("release_details as details", (join) =>
      join
        .onRef("details.cog_key", "=", "name_key")
        .onRef("details.version_key", "=", "listed_version"),
    )
    .select(["name", "releases.version_key as version", DESCRIPTION])
    .select((eb) => eb.fn.coalesce("releases.deprecated", "page.deprecated").as("deprecated"))
    .orderBy("name_key")
    .execute();
  return {
    total: Number(counted.total),
    cogs: rows.map((row) => ({
      ...row,
      description: row.description ?? undefined,
      deprecated: row.deprecated ?? undefined,
    })),
  };
}

function listRecent(db: Database, limit: number, publisher?: string): Promise<RecentRelease[]> {
  let releases = db
    .selectFrom("releases")
    .select(["cog_key", "version_key", "published_at", "deprecated"]);
  if (publisher !== undefined) releases = releases.where("publisher_key", "=", nameKey(publisher));
  const newest = releases.where("yanked", "=", 0).orderBy("published_at", "desc").limit(limit);
  return db
    .selectFrom(newest.as("newest"))
    .innerJoin("cogs", "name_key", "newest.cog_key")
    .innerJoin("release_details as details", (join) =>
      join
        .onRef("details.cog_key", "=", "newest.cog_key")
        .onRef("details.version_key", "=", "newest.version_key"),
    )
    .select(["name", "newest.version_key as version", "published_at as time", DESCRIPTION])
    .select((eb) => eb.fn.coalesce("newest.deprecated", "cogs.deprecated").as("deprecated"))
    .orderBy("published_at", "desc")
    .execute();
}

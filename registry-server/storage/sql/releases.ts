import type { SelectQueryBuilder } from "kysely";
import { type NameKey, nameKey } from "../../../lib/formats/names.ts";
import type { Release, ReleaseDetails, ReleaseFacts } from "../../../lib/formats/protocol/index.ts";
import { withoutBuild } from "../../../lib/resolver/index.ts";
import { grouped } from "./lookups.ts";
import type { Database, Tables } from "./tables.ts";

function releasesOf(db: Database, name: string): SelectQueryBuilder<Tables, "releases", object> {
  return db.selectFrom("releases").where("cog_key", "=", nameKey(name));
}

export async function readReleases(db: Database, name: string): Promise<Release[]> {
  return (await releasesByCog(db, [nameKey(name)])).get(nameKey(name)) ?? [];
}

export async function releasesByCog(
  db: Database,
  names: readonly NameKey[],
): Promise<Map<string, Release[]>> {
  const rows = await db
    .selectFrom("releases")
    .leftJoin("ipfs_pins", "ipfs_pins.archive", "releases.checksum")
    .select(["cog_key", "facts", "cid", "published_at", "yanked", "yank_reason", "deprecated"])
    .where("cog_key", "in", names)
    .execute();
  return grouped(
    rows.map((row) => [
      row.cog_key,
      Object.assign(JSON.parse(row.facts) as ReleaseFacts, {
        time: row.published_at,
        yanked: row.yanked === 1,
        ...(row.yank_reason !== null && { yankReason: row.yank_reason }),
        ...(row.deprecated !== null && { deprecated: row.deprecated }),
        ...(row.cid !== null && { cid: row.cid }),
      }),
    ]),
  );
}

export async function unyankedVersions(db: Database, name: string): Promise<string[]> {
  const rows = await releasesOf(db, name).select("version_key").where("yanked", "=", 0).execute();
  return rows.map((row) => row.version_key);
}

export async function hasVersion(db: Database, name: string, version: string): Promise<boolean> {
  const query = releasesOf(db, name)
    .select("size")
    .where("version_key", "=", withoutBuild(version));
  return (await query.executeTakeFirst()) !== undefined;
}

export async function readDetails(
  db: Database,
  name: string,
  version: string,
): Promise<ReleaseDetails | undefined> {
  const row = await db
    .selectFrom("release_details")
    .innerJoin("cogs", "cogs.name_key", "release_details.cog_key")
    .select(["name", "version_key", "description", "keywords", "license", "repository", "homepage"])
    .where("cog_key", "=", nameKey(name))
    .where("version_key", "=", withoutBuild(version))
    .executeTakeFirst();
  return (
    row && {
      name: row.name,
      version: row.version_key,
      description: row.description ?? undefined,
      keywords: JSON.parse(row.keywords) as string[],
      license: row.license ?? undefined,
      repository: row.repository ?? undefined,
      homepage: row.homepage ?? undefined,
    }
  );
}

import { baselineOf } from "../../../lib/public-api/compatibility/index.ts";
import { cogSubject } from "../../../lib/formats/history/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import { withoutBuild } from "../../../lib/resolver/index.ts";
import type { NewRelease } from "../metadata.ts";
import { readHistory } from "./histories.ts";
import { readReleases } from "./releases.ts";
import type { Database } from "./tables.ts";

export async function readApi(
  db: Database,
  name: string,
  version: string,
): Promise<Uint8Array | undefined> {
  const row = await db
    .selectFrom("release_apis")
    .select("api")
    .where("cog_key", "=", nameKey(name))
    .where("version_key", "=", withoutBuild(version))
    .executeTakeFirst();
  return row?.api;
}

/** Whether a closer release has come since the API was checked. Ask with the cog's row locked. */
export async function hasNewBaseline(
  tx: Database,
  { cog, baseline }: NewRelease,
): Promise<boolean> {
  const { name, version } = cog;
  const versions = await readReleases(tx, name);
  const history = await readHistory(tx, cogSubject(name));
  return baselineOf(version, { name, versions, history })?.version !== baseline;
}

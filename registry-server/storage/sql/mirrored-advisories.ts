import * as v from "valibot";
import { DatabaseSchema } from "../../../lib/formats/advisory/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import { ADVISORIES_KEY } from "../distribution.ts";
import type { Database } from "./tables.ts";

const AffectingSchema = v.looseObject({ affected: v.array(v.unknown()) });
const AffectedSchema = v.object({ package: v.object({ name: v.string() }) });

/** Each advisory is filtered to the mirrored cogs, so that it never applies to a local cog of the same name. */
export async function mirroredAdvisories(db: Database): Promise<string[]> {
  const query = db.selectFrom("upstream_replies").select("body").where("key", "=", ADVISORIES_KEY);
  const body = (await query.executeTakeFirst())?.body;
  if (!body) return [];
  const names = new Set(await mirroredNames(db));
  return v.parse(DatabaseSchema, JSON.parse(body)).advisories.flatMap((advisory) => {
    if (!v.is(AffectingSchema, advisory)) return [];
    const affected = advisory.affected.filter(
      (entry) => v.is(AffectedSchema, entry) && names.has(nameKey(entry.package.name)),
    );
    return affected.length > 0 ? [JSON.stringify({ ...advisory, affected })] : [];
  });
}

export async function mirroredNames(db: Database): Promise<string[]> {
  const rows = await db
    .selectFrom("upstream_replies")
    .leftJoin("cogs", "cogs.name_key", "upstream_replies.key")
    .select("key")
    .where("cogs.name_key", "is", null)
    .where("body", "is not", null)
    .where("key", "!=", ADVISORIES_KEY)
    .execute();
  return rows.map(({ key }) => key);
}

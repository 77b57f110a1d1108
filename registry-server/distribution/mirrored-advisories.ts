import * as v from "valibot";
import { DatabaseSchema } from "../../lib/formats/advisory/index.ts";
import { nameKey } from "../../lib/formats/names.ts";
import { ADVISORIES_KEY, type Mirrored } from "../storage/index.ts";

const AffectingSchema = v.looseObject({ affected: v.array(v.unknown()) });
const AffectedSchema = v.object({ package: v.object({ name: v.string() }) });

/** Each advisory is filtered to the mirrored cogs, so that it never applies to a local cog of the same name. */
export async function mirroredAdvisories(mirrored: Mirrored): Promise<string[]> {
  const body = (await mirrored.reply(ADVISORIES_KEY))?.body;
  if (!body) return [];
  const names = new Set(await mirrored.names());
  return v.parse(DatabaseSchema, JSON.parse(body)).advisories.flatMap((advisory) => {
    if (!v.is(AffectingSchema, advisory)) return [];
    const affected = advisory.affected.filter(
      (entry) => v.is(AffectedSchema, entry) && names.has(nameKey(entry.package.name)),
    );
    return affected.length > 0 ? [JSON.stringify({ ...advisory, affected })] : [];
  });
}

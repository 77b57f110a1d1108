import * as v from "valibot";
import {
  affecting,
  lowestFix,
  outlineOf,
  parseAdvisory,
  severityOf,
} from "../../lib/formats/advisory/index.ts";
import { checkName, nameKey } from "../../lib/formats/names.ts";
import { checkVersion } from "../../lib/resolver/index.ts";
import type { Storage } from "../storage/index.ts";
import type { Report } from "./shapes.ts";

const DetailsSchema = v.object({ details: v.string() });
/** The client knows four ratings. What nobody has rated must not look harmless. */
const NEAREST = { none: "low", unknown: "high" } as const;

/** The release need not exist: the client takes any failure here for a reason to stop. */
export async function reportOn(storage: Storage, name: string, version: string): Promise<Report> {
  const cog = nameKey(checkName(name));
  checkVersion(version);
  await storage.upstream?.refreshAdvisories();
  const mirrored = storage.upstream ? await storage.metadata.mirrored.advisories() : [];
  const vulnerabilities: Report["vulnerabilities"] = [];
  for (const json of [...(await storage.metadata.advisories.all()), ...mirrored]) {
    const osv: unknown = JSON.parse(json);
    if (!outlineOf(osv).cogs?.includes(cog)) continue;
    const advisory = parseAdvisory(osv);
    const entries = affecting(advisory, cog, version);
    if (entries.length === 0) continue;
    const scores = entries.flatMap((entry) => entry.scores);
    const { rating } = await severityOf(scores, advisory.rating);
    const fix = lowestFix([advisory], cog, version);
    vulnerabilities.push({
      id: advisory.id,
      severity: rating === "none" || rating === "unknown" ? NEAREST[rating] : rating,
      title: advisory.summary,
      description: v.is(DetailsSchema, osv) ? osv.details : advisory.summary,
      patched_versions: fix === undefined ? [] : [fix],
    });
  }
  return { package: name, version, vulnerabilities };
}

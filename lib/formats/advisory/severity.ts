import type { Score } from "./osv.ts";

const RATINGS = ["none", "low", "medium", "high", "critical"] as const;

export interface Severity {
  readonly rating: (typeof RATINGS)[number] | "unknown";
  /** The CVSS base score. */
  readonly score: number | null;
  readonly vector: string | null;
}

const V3_METRICS = "AV AC PR UI S C I A";
/** Newest first, which is the order of preference. */
const STANDARDS = [
  { type: "CVSS_V4", prefix: "CVSS:4.0/", by: "Cvss4P0", base: "AV AC AT PR UI VC VI VA SC SI SA" },
  { type: "CVSS_V3", prefix: "CVSS:3.1/", by: "Cvss3P1", base: V3_METRICS },
  { type: "CVSS_V3", prefix: "CVSS:3.0/", by: "Cvss3P0", base: V3_METRICS },
  { type: "CVSS_V2", prefix: "", by: "Cvss2", base: "AV AC Au C I A" },
] as const;

/** The highest valid score under the newest standard, or else the rating that was given in words. */
export async function severityOf(scores: readonly Score[], words: string = ""): Promise<Severity> {
  for (const standard of STANDARDS) {
    let worst: { score: number; vector: string } | undefined;
    for (const { type, score: vector } of scores) {
      const score = type === standard.type ? await baseScore(standard, vector) : undefined;
      if (score !== undefined && score > (worst?.score ?? -1)) worst = { score, vector };
    }
    if (worst) return { rating: ratingOf(worst.score, standard.type !== "CVSS_V2"), ...worst };
  }
  const wanted = words.toLowerCase().replace("moderate", "medium");
  const rating = RATINGS.find((known) => known === wanted) ?? "unknown";
  return { rating, score: null, vector: null };
}

// The calculator logs any metric that it does not know, so it is given only the base metrics.
async function baseScore(
  { prefix, by, base }: (typeof STANDARDS)[number],
  vector: string,
): Promise<number | undefined> {
  if (!vector.startsWith(prefix)) return undefined;
  const parts = vector.slice(prefix.length).split("/");
  const found = base.split(" ").map((key) => parts.filter((part) => part.startsWith(`${key}:`)));
  if (!found.every((given) => /^\w+:[A-Z]$/.test(given.join()))) return undefined;
  const { default: calculators } = await import("ae-cvss-calculator");
  try {
    const calculator = new calculators[by](prefix + found.join("/"));
    return calculator.isBaseFullyDefined() ? calculator.calculateScores().overall : undefined;
  } catch {
    return undefined;
  }
}

/** CVSS 2 has neither `none` nor `critical`. */
function ratingOf(score: number, hasExtremes: boolean): Severity["rating"] {
  if (hasExtremes && score === 0) return "none";
  if (hasExtremes && score >= 9) return "critical";
  return score >= 7 ? "high" : score >= 4 ? "medium" : "low";
}

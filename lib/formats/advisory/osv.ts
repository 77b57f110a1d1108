import * as v from "valibot";
import { CogError } from "../../base/errors/index.ts";
import { checkName, type NameKey, nameKey } from "../names.ts";
import { parseMessage } from "../protocol/index.ts";
import { checkVersion } from "../../resolver/index.ts";
import { excerpt, parseTime } from "../../base/text/index.ts";

const EVENT_KINDS = ["introduced", "fixed", "last_affected", "limit"] as const;
/** Before every version, pre-releases of 0.0.0 included. */
export const BEGINNING = "0";
export const NO_LIMIT = "*";

function list<Item extends v.GenericSchema>(
  item: Item,
): v.NullishSchema<v.ArraySchema<Item, undefined>, readonly []> {
  return v.nullish(v.array(item), []);
}

const Scores = list(v.object({ type: v.string(), score: v.string() }));
const Package = v.nullish(v.object({ ecosystem: v.string(), name: v.string() }));

const TIME_EXPECTED = "expected a real time such as 2026-01-05T09:30:00Z";
const TimeShaped = v.pipe(v.string(), v.regex(/^\d{4}-\d\d-\d\dT/, TIME_EXPECTED));
export const Timestamp = v.pipe(
  TimeShaped,
  v.check((text) => parseTime(text) !== undefined, TIME_EXPECTED),
);

const AffectedSchema = v.object({
  package: Package,
  severity: Scores,
  versions: list(v.string()),
  ranges: list(
    v.object({
      type: v.picklist(["SEMVER", "ECOSYSTEM", "GIT"]),
      events: v.array(v.record(v.string(), v.string())),
    }),
  ),
});

const OsvSchema = v.object({
  schema_version: v.nullish(v.pipe(v.string(), v.regex(/^1(\.|$)/, "only OSV 1.x is known"))),
  id: v.pipe(
    v.string(),
    v.regex(/^[A-Za-z0-9][\w.:-]{0,127}$/, "expected up to 128 letters, digits and `-_.:`"),
  ),
  aliases: list(v.string()),
  summary: v.nullish(v.string(), ""),
  // A registry may have stored a day that does not exist, and must still read its own advisories.
  withdrawn: v.nullish(TimeShaped),
  severity: Scores,
  affected: list(AffectedSchema),
  database_specific: v.fallback(v.object({ severity: v.string() }), { severity: "" }),
});

export type Score = v.InferOutput<typeof Scores>[number];

export interface RangeEvent {
  readonly kind: (typeof EVENT_KINDS)[number];
  readonly version: string;
}

export interface Affected {
  readonly cog: NameKey;
  readonly versions: readonly string[];
  readonly ranges: readonly (readonly RangeEvent[])[];
  /** The entry's own scores, or else the advisory's. */
  readonly scores: readonly Score[];
}

export interface Advisory {
  readonly id: string;
  readonly aliases: readonly string[];
  readonly summary: string;
  readonly withdrawn: string | undefined;
  /** A `withdrawn` that names no real time, and so withdraws nothing. */
  readonly invalidWithdrawal: string | undefined;
  /** `database_specific.severity`, where many databases give a rating in words. */
  readonly rating: string;
  /** Only the entries about Verum cogs. */
  readonly affected: readonly Affected[];
}

/** Throws unless every entry about a Verum cog can be evaluated. */
export function parseAdvisory(value: unknown): Advisory {
  const osv = parseMessage(OsvSchema, value);
  const withdrawn = osv.withdrawn ?? undefined;
  const isReal = v.is(Timestamp, withdrawn);
  return {
    id: osv.id,
    aliases: osv.aliases,
    summary: osv.summary,
    withdrawn: isReal ? withdrawn : undefined,
    invalidWithdrawal: isReal ? undefined : withdrawn,
    rating: osv.database_specific.severity,
    affected: osv.affected.flatMap((entry) => {
      const name = cogNamed(entry.package);
      return name === undefined ? [] : readAffected(name, entry, osv.severity);
    }),
  };
}

function cogNamed(named: v.InferOutput<typeof Package> | undefined): string | undefined {
  return named?.ecosystem.toLowerCase() === "verum" ? named.name : undefined;
}

function readAffected(
  name: string,
  entry: v.InferOutput<typeof AffectedSchema>,
  shared: readonly Score[],
): Affected {
  const cog = nameKey(checkName(name));
  const ranges = entry.ranges
    .filter(({ type }) => type !== "GIT")
    .map(({ events }) => events.map(readEvent));
  if (ranges.length + entry.versions.length === 0)
    throw invalid(`\`${name}\` has neither \`versions\` nor a SEMVER or ECOSYSTEM range`);
  if (!ranges.every((events) => events.some(({ kind }) => kind === "introduced")))
    throw invalid(`a range of \`${name}\` has no \`introduced\` event`);
  const scores = entry.severity.length > 0 ? entry.severity : shared;
  return { cog, ranges, scores, versions: entry.versions.map(checkVersion) };
}

function readEvent(event: Readonly<Record<string, string>>): RangeEvent {
  const kind = EVENT_KINDS.find((known) => known in event);
  const version = kind && event[kind];
  if (kind === undefined || version === undefined || Object.keys(event).length > 1) {
    const kinds = EVENT_KINDS.join(", ");
    throw invalid(`the event ${excerpt(JSON.stringify(event))} must have exactly one of ${kinds}`);
  }
  if (kind === "introduced" && version === BEGINNING) return { kind, version };
  if (kind === "limit" && version.includes(NO_LIMIT)) return { kind, version: NO_LIMIT };
  return { kind, version: checkVersion(version) };
}

export function invalid(problem: string): CogError {
  return new CogError("invalid-advisory", problem);
}

/** What can still be read from an advisory that `parseAdvisory` refuses. */
export interface Outline {
  readonly id: string | undefined;
  /** `undefined` if it could be about any cog. */
  readonly cogs: readonly NameKey[] | undefined;
}

export function outlineOf(value: unknown): Outline {
  const named = v.safeParse(v.object({ id: v.string() }), value);
  const about = v.safeParse(v.object({ affected: v.array(v.object({ package: Package })) }), value);
  return {
    id: named.success ? named.output.id : undefined,
    cogs: about.success
      ? about.output.affected.flatMap((entry) => cogNamed(entry.package) ?? []).map(nameKey)
      : undefined,
  };
}

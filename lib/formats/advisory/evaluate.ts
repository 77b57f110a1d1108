// The "Evaluation" section of the OSV schema, with versions ordered by SemVer precedence.

import { parseTime } from "../../base/text/index.ts";
import type { NameKey } from "../names.ts";
import { compareVersions } from "../../resolver/index.ts";
import { type Advisory, type Affected, BEGINNING, NO_LIMIT, type RangeEvent } from "./osv.ts";

/** Positions in an ascending list of versions, without `to`. It may be empty. */
type Span = readonly [from: number, to: number];

/** The entries of `advisory` that cover this release; none once it is withdrawn. */
export function affecting(advisory: Advisory, cog: NameKey, version: string): Affected[] {
  return entriesInForce(advisory, cog).filter((entry) => spansOf(entry, [version]).length > 0);
}

/** The lowest `fixed` version above `version` that none of `advisories` affects. */
export function lowestFix(
  advisories: readonly Advisory[],
  cog: NameKey,
  version: string,
): string | undefined {
  const fixes = advisories
    .flatMap(({ affected }) => affected.filter((entry) => entry.cog === cog))
    .flatMap(({ ranges }) => ranges.flat())
    .filter((event) => event.kind === "fixed" && compare(event.version, version) > 0)
    .map((event) => event.version)
    .sort(compare);
  const spans = advisories
    .flatMap((advisory) => entriesInForce(advisory, cog))
    .flatMap((entry) => spansOf(entry, fixes))
    .sort(([left], [right]) => left - right);
  let clear = 0;
  for (const [from, to] of spans) if (from <= clear) clear = Math.max(clear, to);
  return fixes[clear];
}

function entriesInForce({ withdrawn, affected }: Advisory, cog: NameKey): Affected[] {
  if ((parseTime(withdrawn ?? "") ?? Infinity) <= Date.now()) return [];
  return affected.filter((entry) => entry.cog === cog);
}

/** The spans of `versions` that the entry covers. No span is empty. */
function spansOf(entry: Affected, versions: readonly string[]): Span[] {
  return [
    ...entry.versions.map((listed) => spanOf(listed, versions)),
    ...entry.ranges.flatMap((events) => {
      const end = belowLimits(events, versions);
      return openSpans(events, versions).map(([from, to]): Span => [from, Math.min(to, end)]);
    }),
  ].filter(([from, to]) => from < to);
}

/** How many of `versions` are below a limit of the range. */
function belowLimits(events: readonly RangeEvent[], versions: readonly string[]): number {
  const limits = events.filter(({ kind }) => kind === "limit").map((event) => event.version);
  if (limits.length === 0 || limits.includes(NO_LIMIT)) return versions.length;
  return limits.reduce((most, limit) => Math.max(most, spanOf(limit, versions)[0]), 0);
}

/**
 * The highest event that a version has passed decides. OSV leaves the order of ties open; here a
 * start and an end at one version cancel, so that touching spans join and an empty one stays empty.
 */
function openSpans(events: readonly RangeEvent[], versions: readonly string[]): Span[] {
  const sorted = events
    .filter(({ kind }) => kind !== "limit")
    .sort((left, right) => compare(left.version, right.version));
  const spans: Span[] = [];
  let [isOpen, passed] = [false, 0];
  let tied = { introduced: 0, fixed: 0, last_affected: 0, limit: 0 };
  const opens = (balance: number): boolean => (balance === 0 ? isOpen : balance > 0);
  for (const [index, { kind, version }] of sorted.entries()) {
    tied[kind]++;
    const next = sorted[index + 1];
    if (next && compare(next.version, version) === 0) continue;
    const [at, above] = spanOf(version, versions);
    if (isOpen) spans.push([passed, at]);
    if (opens(tied.introduced - tied.fixed)) spans.push([at, above]);
    [isOpen, passed] = [opens(tied.introduced - tied.fixed - tied.last_affected), above];
    tied = { introduced: 0, fixed: 0, last_affected: 0, limit: 0 };
  }
  if (isOpen) spans.push([passed, versions.length]);
  return spans;
}

/** Where `version` is among `versions`, or would be. */
function spanOf(version: string, versions: readonly string[]): Span {
  const countBelow = (order: number): number => {
    let [low, high] = [0, versions.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (compare(versions[middle] ?? version, version) < order) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  return [countBelow(0), countBelow(1)];
}

function compare(left: string, right: string): number {
  if (left === BEGINNING || right === BEGINNING)
    return Number(right === BEGINNING) - Number(left === BEGINNING);
  return compareVersions(left, right);
}

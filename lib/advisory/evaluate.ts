// The "Evaluation" section of the OSV schema, with versions ordered by SemVer precedence.

import type { NameKey } from "../names/index.ts";
import { compareVersions } from "../resolver/index.ts";
import { type Advisory, type Affected, BEGINNING, NO_LIMIT, type RangeEvent } from "./osv.ts";

/** The entries of `advisory` that cover this release; none once it is withdrawn. */
export function affecting(advisory: Advisory, cog: NameKey, version: string): Affected[] {
  if (advisory.withdrawn !== undefined && Date.parse(advisory.withdrawn) <= Date.now()) return [];
  return advisory.affected.filter(
    (entry) =>
      entry.cog === cog &&
      (entry.versions.some((listed) => compare(listed, version) === 0) ||
        entry.ranges.some((events) => isBelowLimits(events, version) && isOpenAt(events, version))),
  );
}

/** The lowest `fixed` version above `version` that none of `advisories` affects. */
export function lowestFix(
  advisories: readonly Advisory[],
  cog: NameKey,
  version: string,
): string | undefined {
  return advisories
    .flatMap(({ affected }) => affected.filter((entry) => entry.cog === cog))
    .flatMap(({ ranges }) => ranges.flat())
    .filter((event) => event.kind === "fixed" && compare(event.version, version) > 0)
    .map((event) => event.version)
    .sort(compare)
    .find((fix) => advisories.every((advisory) => affecting(advisory, cog, fix).length === 0));
}

function isBelowLimits(events: readonly RangeEvent[], version: string): boolean {
  const limits = events.filter(({ kind }) => kind === "limit").map((event) => event.version);
  return (
    limits.length === 0 || limits.some((limit) => limit === NO_LIMIT || compare(version, limit) < 0)
  );
}

/**
 * The highest event that `version` has passed decides. OSV leaves the order of ties open; here a
 * start and an end at one version cancel, so that touching spans join and an empty one stays empty.
 */
function isOpenAt(events: readonly RangeEvent[], version: string): boolean {
  const passed = events
    .filter(({ kind }) => kind !== "limit")
    .filter((event) => {
      const order = compare(version, event.version);
      return event.kind === "last_affected" ? order > 0 : order >= 0;
    })
    .sort((left, right) => compare(right.version, left.version));
  let balance = 0;
  for (const [index, event] of passed.entries()) {
    balance += event.kind === "introduced" ? 1 : -1;
    const next = passed[index + 1];
    if (balance !== 0 && (!next || compare(next.version, event.version) !== 0)) break;
  }
  return balance > 0;
}

function compare(left: string, right: string): number {
  if (left === BEGINNING || right === BEGINNING)
    return Number(right === BEGINNING) - Number(left === BEGINNING);
  return compareVersions(left, right);
}

import { compareText } from "../base/text/index.ts";
import { known } from "./collections.ts";
import { type Comparator, sideOf } from "./comparator.ts";
import type { Candidate, Listing } from "./model.ts";
import { admits, type Requirement } from "./requirement.ts";
import { compareParsed, parseVersion, type Version } from "./version.ts";
import { newest, NONE, oldest, only, span, type VersionSet } from "./version-set.ts";

interface Entry {
  readonly version: Version;
  readonly candidate: Candidate;
  index: number;
}

/** One package's versions in ascending order, which gives a `VersionSet` its meaning. */
export class VersionList {
  readonly name: string;
  readonly exists: boolean;
  readonly own: boolean;
  readonly candidates: Candidate[] = [];
  readonly all: VersionSet;
  readonly prereleases: VersionSet = NONE;
  readonly excluded: VersionSet = NONE;
  /** The version to keep, if it is listed and may be chosen. */
  readonly preferred: VersionSet = NONE;
  private readonly oldestFirst: boolean;
  private readonly releaseEntries: Entry[] = [];
  private readonly prereleaseEntries: Entry[] = [];
  private readonly matches = new Map<string, VersionSet>();

  constructor(name: string, listing: Listing | undefined) {
    this.name = listing?.name ?? name;
    this.exists = listing !== undefined;
    this.own = listing?.own ?? false;
    this.oldestFirst = listing?.prefer === "oldest";
    for (const entry of sorted(listing?.candidates ?? [])) {
      const { candidate, version } = entry;
      entry.index = this.candidates.push(candidate) - 1;
      if (candidate.excluded !== undefined) this.excluded |= only(entry.index);
      else if (candidate.version === listing?.preferred) this.preferred = only(entry.index);
      if (version.prerelease.length === 0) this.releaseEntries.push(entry);
      else {
        this.prereleaseEntries.push(entry);
        this.prereleases |= only(entry.index);
      }
    }
    this.all = span(0, this.candidates.length);
  }

  at(index: number): Candidate {
    return known(this.candidates[index]);
  }

  /** The index of the version to try first, of a set that has one. */
  best(versions: VersionSet): number {
    const kept = versions & this.preferred;
    if (kept !== NONE) return newest(kept);
    return this.oldestFirst ? oldest(versions) : newest(versions);
  }

  matching(requirement: Requirement | undefined): VersionSet {
    if (requirement === undefined) return this.all;
    let set = this.matches.get(requirement.text);
    if (set !== undefined) return set;
    set = NONE;
    for (const comparators of requirement.alternatives) set |= this.between(comparators);
    set &= ~this.prereleases;
    for (const { version, index } of this.prereleaseEntries)
      if (admits(requirement, version)) set |= only(index);
    this.matches.set(requirement.text, set);
    return set;
  }

  /** How many versions are older than the first release that is not too old for `comparators`. */
  countBelow(comparators: readonly Comparator[]): number {
    return this.firstRelease((version) => comparators.every((each) => sideOf(version, each) >= 0));
  }

  /** The releases that meet all of `comparators` are consecutive; pre-releases among them come along. */
  private between(comparators: readonly Comparator[]): VersionSet {
    const end = this.firstRelease((version) =>
      comparators.some((each) => sideOf(version, each) > 0),
    );
    return span(this.countBelow(comparators), end);
  }

  private firstRelease(reached: (version: Version) => boolean): number {
    let low = 0;
    let high = this.releaseEntries.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (reached(known(this.releaseEntries[middle]).version)) high = middle;
      else low = middle + 1;
    }
    return this.releaseEntries[low]?.index ?? this.candidates.length;
  }
}

function sorted(candidates: readonly Candidate[]): Entry[] {
  return candidates
    .map((candidate) => ({ candidate, version: parseVersion(candidate.version), index: 0 }))
    .sort(
      (left, right) =>
        compareParsed(left.version, right.version) ||
        compareText(left.candidate.version, right.candidate.version),
    );
}

import { LRUCache } from "lru-cache";
import { CogError } from "../base/errors/index.ts";
import { LIMITS } from "../base/limits.ts";
import { excerpt } from "../base/text/index.ts";
import { type Comparator, allowsPrerelease, meets, parseComparator } from "./comparator.ts";
import { parseVersion, type Version } from "./version.ts";

export interface Requirement {
  /** As it was written. */
  readonly text: string;
  /** A version must meet every comparator of one alternative. `*` has none. */
  readonly alternatives: readonly (readonly Comparator[])[];
}

const ANY = /^ *[*xX] *$/;
// Unlike `max`, `maxSize` allocates nothing at start-up.
const cache = new LRUCache<string, Requirement>({ maxSize: 10_000, sizeCalculation: () => 1 });

export function parseRequirement(text: string): Requirement {
  const requirement = cache.get(text) ?? parseAndCache(text);
  if (requirement) return requirement;
  throw new CogError(
    "invalid-requirement",
    `\`${excerpt(text)}\` is not a valid version requirement`,
    {
      hint: hintFor(text),
    },
  );
}

export function isRequirement(text: string): boolean {
  return cache.has(text) || parseAndCache(text) !== undefined;
}

export function satisfies(version: string, requirement: Requirement): boolean {
  return admits(requirement, parseVersion(version));
}

export function admits({ alternatives }: Requirement, version: Version): boolean {
  return alternatives.some(
    (comparators) =>
      comparators.every((comparator) => meets(version, comparator)) &&
      (version.prerelease.length === 0 ||
        comparators.some((comparator) => allowsPrerelease(version, comparator))),
  );
}

function parseAndCache(text: string): Requirement | undefined {
  const requirement = parse(text);
  if (requirement) cache.set(text, requirement);
  return requirement;
}

function parse(text: string): Requirement | undefined {
  if (text.length > LIMITS.requirementLength) return undefined;
  const alternatives: Comparator[][] = [];
  for (const alternative of text.split("||")) {
    const comparators = ANY.test(alternative) ? [] : alternative.split(",").map(parseComparator);
    if (!comparators.every((comparator) => comparator !== undefined)) return undefined;
    alternatives.push(comparators);
  }
  return { text, alternatives };
}

/** How other package managers spell things, and our spelling of each. */
const RESPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/\s+/g, " "],
  [/(^|[ ,|<>=~^])[vV](?=\d)/g, "$1"],
  [/([^ ,|]+) - ([^ ,|]+)/g, ">=$1, <=$2"],
  [/([\w*]) (?:&& )?(?=[<>=~^])/g, "$1, "],
  [/==+/g, "="],
  [/=([<>])/g, "$1="],
  [/~[>=] ?(\d+\.\d+\.)/g, "~$1"],
  [/~[>=] ?/g, "^"],
  [/^!= ?(\S+)$/g, "<$1 || >$1"],
  [/([^|])\|(?!\|)/g, "$1||"],
  [/^(latest|any|\*\.\*(\.\*)?)$|^$/g, "*"],
  [/^,|,$/g, ""],
];

function hintFor(text: string): string {
  if (text.length > LIMITS.requirementLength)
    return `a requirement has at most ${LIMITS.requirementLength} characters`;
  const respelled = RESPELLINGS.reduce(
    (sofar, [theirs, ours]) => sofar.replace(theirs, ours),
    text.trim(),
  );
  return parse(respelled)
    ? `write it as \`${excerpt(respelled)}\``
    : "a requirement looks like `1.4`, `=1.4.2`, `~1.4`, `>=1.2, <2` or `2.0.0-rc.1`";
}

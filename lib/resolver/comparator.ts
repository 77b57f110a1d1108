// One operator and version, such as `>=1.4`, with the meaning that Rust's `semver` crate gives it.

import { comparePrereleases, type Version } from "./version.ts";

export interface Comparator {
  readonly operator: "=" | ">" | ">=" | "<" | "<=" | "~" | "^";
  /**
   * Major, minor and patch, as far as they were written. One past 2^53 is rounded, which changes no
   * result: it stays above every number that a version may hold.
   */
  readonly numbers: readonly number[];
  readonly prerelease: readonly string[];
}

const NUMBER = String.raw`0|[1-9]\d*`;
const PART = `${NUMBER}|[*xX]`;
const IDENTIFIERS = String.raw`[0-9A-Za-z-]+(?:\.[0-9A-Za-z-]+)*`;
const COMPARATOR = new RegExp(
  String.raw`^ *(?:([<>]=?|[=~^]) *)?(${NUMBER})(?:\.(${PART})(?:\.(${PART})(?:-(${IDENTIFIERS}))?(\+${IDENTIFIERS})?)?)? *$`,
);
const LARGEST_NUMBER = 2n ** 64n - 1n;

export function parseComparator(text: string): Comparator | undefined {
  const match = COMPARATOR.exec(text);
  if (!match) return undefined;
  const [, operator, major, minor, patch, pre, build] = match;
  const parts = [major, minor, patch].filter((part) => part !== undefined);
  const digits = parts.filter((part) => /^\d/.test(part));
  const wildcard = digits.length < parts.length;
  const prerelease = pre?.split(".") ?? [];
  if (wildcard && (pre || build || digits.at(-1) !== parts[digits.length - 1])) return undefined;
  if (digits.some((part) => part.length > 19 && BigInt(part) > LARGEST_NUMBER)) return undefined;
  if (prerelease.some((identifier) => /^0\d+$/.test(identifier))) return undefined;
  return {
    operator: (operator as Comparator["operator"] | undefined) ?? (wildcard ? "=" : "^"),
    numbers: digits.map(Number),
    prerelease,
  };
}

export function meets(version: Version, { operator, numbers, prerelease }: Comparator): boolean {
  const shared = sharedNumbers(version, numbers);
  const complete = numbers.length === 3;
  const tied = shared === numbers.length;
  const order = tied
    ? comparePrereleases(version.prerelease, prerelease)
    : numberAt(version, shared) - (numbers[shared] ?? 0);
  // A pre-release inside a partial version such as `1.4` is not equal to it, above it or below it.
  const ordered = complete || !tied;
  switch (operator) {
    case "=":
      return order === 0;
    case ">":
      return ordered && order > 0;
    case ">=":
      return order === 0 || (ordered && order > 0);
    case "<":
      return ordered && order < 0;
    case "<=":
      return order === 0 || (ordered && order < 0);
    case "~":
      return shared >= Math.min(2, numbers.length) && order >= 0;
    default:
      return shared >= fixedByCaret(numbers) && (!ordered || order >= 0);
  }
}

/** Only a comparator that names a pre-release of the same three numbers lets a pre-release in. */
export function allowsPrerelease(version: Version, { numbers, prerelease }: Comparator): boolean {
  return prerelease.length > 0 && sharedNumbers(version, numbers) === 3;
}

function fixedByCaret(numbers: readonly number[]): number {
  return Math.min(numbers.length, numbers[0] ? 1 : numbers[1] ? 2 : 3);
}

function sharedNumbers(version: Version, numbers: readonly number[]): number {
  let shared = 0;
  while (shared < numbers.length && numbers[shared] === numberAt(version, shared)) shared++;
  return shared;
}

function numberAt(version: Version, index: number): number {
  return index === 0 ? version.major : index === 1 ? version.minor : version.patch;
}

/** Whether a release is below (-1), among (0) or above (1) those that meet the comparator. */
export function sideOf(release: Version, comparator: Comparator): number {
  if (meets(release, comparator)) return 0;
  const { operator, numbers } = comparator;
  if (operator.startsWith(">")) return -1;
  if (operator.startsWith("<")) return 1;
  const shared = sharedNumbers(release, numbers);
  return numberAt(release, shared) < (numbers[shared] ?? 0) ? -1 : 1;
}

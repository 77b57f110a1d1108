import SemVer from "semver/classes/semver.js";
import { CogError } from "../base/errors/index.ts";
import { LIMITS } from "../base/limits.ts";
import { compareText, excerpt } from "../base/text/index.ts";

const PLAIN_RELEASE = /^(0|[1-9]\d{0,14})\.(0|[1-9]\d{0,14})\.(0|[1-9]\d{0,14})$/;

export function isVersion(text: string): boolean {
  if (PLAIN_RELEASE.test(text)) return true;
  // `semver` also takes a leading `v` and spaces around the version; the compiler does not.
  if (text.length > LIMITS.versionLength || !/^\d\S*$/.test(text)) return false;
  try {
    return new SemVer(text).version !== "";
  } catch {
    return false;
  }
}

export function checkVersion(text: string): string {
  if (isVersion(text)) return text;
  throw new CogError("invalid-version", `\`${excerpt(text)}\` is not a valid version`, {
    hint: "a version has three numbers, such as `1.4.0` or `2.0.0-rc.1`",
  });
}

export interface Version {
  readonly major: number;
  readonly minor: number;
  readonly patch: number;
  /** The dot-separated identifiers after `-`; empty for a release. */
  readonly prerelease: readonly string[];
}

const NUMERIC = /^\d+$/;

export function parseVersion(text: string): Version {
  const plain = PLAIN_RELEASE.exec(text);
  if (plain)
    return {
      major: Number(plain[1]),
      minor: Number(plain[2]),
      patch: Number(plain[3]),
      prerelease: [],
    };
  const { major, minor, patch, prerelease } = new SemVer(checkVersion(text));
  return { major, minor, patch, prerelease: prerelease.map(String) };
}

export function withoutBuild(version: string): string {
  const plus = version.indexOf("+");
  return plus < 0 ? version : version.slice(0, plus);
}

export function isPrerelease(version: string): boolean {
  return withoutBuild(version).includes("-");
}

/** Precedence: versions that differ only in build metadata tie. */
export function compareVersions(left: string, right: string): number {
  return compareParsed(parseVersion(left), parseVersion(right));
}

export function compareParsed(left: Version, right: Version): number {
  return (
    left.major - right.major ||
    left.minor - right.minor ||
    left.patch - right.patch ||
    comparePrereleases(left.prerelease, right.prerelease)
  );
}

/** A release comes after all of its pre-releases. */
export function comparePrereleases(left: readonly string[], right: readonly string[]): number {
  if (left.length === 0 || right.length === 0) return right.length - left.length;
  for (const [index, identifier] of left.entries()) {
    const other = right[index];
    if (other === undefined) return 1;
    if (identifier !== other) return compareIdentifiers(identifier, other);
  }
  return left.length - right.length;
}

// Numbers have no leading zeros and no size limit, so they are compared by length, then as text.
function compareIdentifiers(left: string, right: string): number {
  const numeric = NUMERIC.test(left);
  if (numeric !== NUMERIC.test(right)) return numeric ? -1 : 1;
  return (numeric ? left.length - right.length : 0) || compareText(left, right);
}

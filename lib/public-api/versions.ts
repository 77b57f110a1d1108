import semver from "semver";

/** The lowest release that may break users of `version`. */
export function nextBreakingVersion(version: string): string {
  const { major, minor, patch } = new semver.SemVer(version);
  if (major > 0) return `${major + 1}.0.0`;
  return minor > 0 ? `0.${minor + 1}.0` : `0.0.${patch + 1}`;
}

/** The release that `version` must stay compatible with. A pre-release neither has one nor is one. */
export function baselineFor(version: string, published: readonly string[]): string | undefined {
  if (semver.prerelease(version)) return undefined;
  const range = nextBreakingVersion(version);
  return published
    .filter((other) => !semver.prerelease(other) && semver.lt(other, version))
    .filter((other) => nextBreakingVersion(other) === range)
    .toSorted(semver.compareBuild)
    .at(-1);
}

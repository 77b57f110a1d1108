import { compareVersions, isPrerelease } from "../../lib/resolver/index.ts";

/** The version that represents a cog in lists, search and its page: a pre-release only if there is no other. */
export function latestAmong(unyanked: readonly string[]): string | undefined {
  const ascending = unyanked.toSorted(compareVersions);
  return ascending.findLast((version) => !isPrerelease(version)) ?? ascending.at(-1);
}

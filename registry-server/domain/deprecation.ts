import { excerpt } from "../../lib/base/text/index.ts";
import type { Deprecated, Deprecation } from "../../lib/formats/protocol/index.ts";
import {
  compareVersions,
  isVersion,
  meets,
  parseRequirement,
  parseVersion,
} from "../../lib/resolver/index.ts";
import type { Metadata } from "../storage/index.ts";
import { ownedName, unknownVersion } from "./cogs.ts";

/** A range covers the releases that exist now, so that a later fix within it is not born deprecated. */
export async function deprecate(
  metadata: Metadata,
  spelling: string,
  { versions: range, message }: Deprecation,
  actor: string,
): Promise<Deprecated> {
  const name = await ownedName(metadata, spelling, actor);
  const versions = (await metadata.releases(name))
    .map(({ version }) => version)
    .filter((version) => range === undefined || isInRange(version, range))
    .sort(compareVersions);
  if (range !== undefined && versions.length === 0)
    throw unknownVersion(name, isVersion(range) ? range : `that matches ${excerpt(range)}`);
  const releases = range === undefined ? undefined : { range, versions };
  await metadata.setDeprecation({ name, releases, message, actor });
  return { name, versions };
}

/** Unlike in a dependency, a whole version means only itself, and pre-releases count: `1` has `1.0.0-rc.1`. */
export function isInRange(text: string, range: string): boolean {
  const version = parseVersion(text);
  const full = { ...version, prerelease: [] };
  return parseRequirement(isVersion(range) ? `=${range}` : range).alternatives.some((comparators) =>
    comparators.every((one) => meets(one.numbers.length === 3 ? version : full, one)),
  );
}

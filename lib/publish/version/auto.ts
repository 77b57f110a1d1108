// The lowest version under which a cog can be published, by how its API has changed.

import inc from "semver/functions/inc.js";
import { count } from "../../base/text/index.ts";
import type { CogIndex, Release } from "../../formats/protocol/index.ts";
import type { LocalCog } from "../../project/index.ts";
import { latestRelease } from "../../public-api/compatibility/index.ts";
import { type ApiChange, nextBreakingVersion } from "../../public-api/index.ts";
import { compareVersions, parseVersion } from "../../resolver/index.ts";
import type { Context } from "../../sources/context.ts";
import { changesSince } from "../index.ts";

/** A cog's next version, which may be the one that it has. */
export interface Choice {
  readonly version: string;
  readonly reason?: string | undefined;
}

export function increment(version: string, level: "patch" | "minor" | "major"): string {
  return inc(version, level) ?? version;
}

/** `isUnchanged` says whether the cog may keep a version that is published. */
export async function chooseByApi(
  context: Context,
  cog: LocalCog,
  isUnchanged: (release: Release) => Promise<boolean>,
): Promise<Choice> {
  const { name, version, publish } = cog.manifest.cog;
  if (!publish) return { version, reason: "it has `publish = false`" };
  const index = await context.registry().index(name);
  if (index === undefined) return { version, reason: "it has never been published" };
  const published = releaseOf(index, version);
  if (published && (await isUnchanged(published)))
    return { version, reason: "nothing has changed since it was published" };

  const least = await leastVersion(context, cog, index);
  // A pre-release is as high as the release that it leads to.
  const core = version.replace(/[-+].*/, "");
  const isHighEnough = least === undefined || compareVersions(core, least.version) >= 0;
  if (isHighEnough && !published) {
    const reason = least
      ? `and high enough for ${least.reason}`
      : "and there is no release to keep to";
    return { version, reason: `that is not published yet, ${reason}` };
  }
  let next = isHighEnough ? core : least.version;
  // A disowned release is no baseline, but its number is taken.
  while (releaseOf(index, next)) next = increment(next, "patch");
  return { version: next, reason: least?.reason ?? `${version} is published` };
}

function releaseOf({ versions }: CogIndex, version: string): Release | undefined {
  return versions.find((release) => compareVersions(release.version, version) === 0);
}

/** An older major version goes on from its own latest release, unless it breaks that. */
async function leastVersion(
  context: Context,
  cog: LocalCog,
  index: CogIndex,
): Promise<Choice | undefined> {
  const latest = latestRelease(index);
  if (latest === undefined) return undefined;
  const after = async (release: Release): Promise<Choice> =>
    versionAfter(release.version, await changesSince(context, cog, release));
  const own = latestRelease(index, cog.manifest.cog.version) ?? latest;
  const choice = await after(own);
  const keepsRange = nextBreakingVersion(choice.version) === nextBreakingVersion(own.version);
  return keepsRange || own === latest ? choice : after(latest);
}

function versionAfter(baseline: string, changes: readonly ApiChange[]): Choice {
  const breaks = changes.filter(({ breaking }) => breaking).length;
  if (breaks > 0) {
    const reason = `${count(breaks, "breaking change")} since ${baseline}`;
    return { version: nextBreakingVersion(baseline), reason };
  }
  if (changes.length === 0)
    return { version: increment(baseline, "patch"), reason: `the same API as ${baseline}` };
  // Below 1.0.0 a new minor version announces a break.
  const level = parseVersion(baseline).major > 0 ? "minor" : "patch";
  const reason = `${count(changes.length, "compatible change")} since ${baseline}`;
  return { version: increment(baseline, level), reason };
}

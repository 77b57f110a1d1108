import {
  type Api,
  type ApiChange,
  baselineFor,
  describeChange,
  diffApi,
  nextBreakingVersion,
} from "../index.ts";
import { isDisowned } from "../../formats/history/index.ts";
import type { CogIndex, Release } from "../../formats/protocol/index.ts";
import { compareVersions, isPrerelease } from "../../resolver/index.ts";
import { CogError } from "../../base/errors/index.ts";
import { count, excerpt } from "../../base/text/index.ts";

const BREAKS_SHOWN = 20;
const LINE_LENGTH = 1000;

/** The release that `version` must not break. A yanked one counts, since locks still hold it; a disowned one does not. */
export function baselineOf(
  version: string,
  cog: Pick<CogIndex, "name" | "history" | "versions">,
): Release | undefined {
  const releases = cog.versions.filter((release) => !isDisowned(cog, release));
  const baseline = baselineFor(
    version,
    releases.map((release) => release.version),
  );
  return releases.find((release) => release.version === baseline);
}

/** The highest release that can be a baseline: of all, or in the caret range of `near`. */
export function latestRelease(
  cog: Pick<CogIndex, "name" | "history" | "versions">,
  near?: string,
): Release | undefined {
  const range = near && nextBreakingVersion(near);
  return cog.versions
    .filter((release) => !isDisowned(cog, release) && !isPrerelease(release.version))
    .filter(({ version }) => !range || nextBreakingVersion(version) === range)
    .toSorted((left, right) => compareVersions(left.version, right.version))
    .at(-1);
}

export function breaksBetween(before: Api, after: Api): ApiChange[] {
  return diffApi(before, after).filter(({ breaking }) => breaking);
}

export function describeBreaks(breaks: readonly ApiChange[]): string[] {
  const lines = breaks
    .slice(0, BREAKS_SHOWN)
    .flatMap(describeChange)
    .map((line) => excerpt(line, LINE_LENGTH));
  const left = breaks.length - BREAKS_SHOWN;
  return left > 0 ? [...lines, `and ${left} more, which \`cog diff\` shows`] : lines;
}

export function breakingRefusal(
  baseline: string,
  breaks: readonly ApiChange[],
  { mayExcuse }: { readonly mayExcuse: boolean },
): CogError {
  const right = nextBreakingVersion(baseline);
  return new CogError(
    mayExcuse ? "breaking-change" : "breaking-forbidden",
    `its API has ${count(breaks.length, "breaking change")} since ${baseline}, so its version should be ${right}`,
    {
      causes: describeBreaks(breaks),
      hint: mayExcuse
        ? `restore the API, publish as ${right}, or pass \`--allow-breaking "reason"\``
        : `restore the API or publish as ${right}: this registry forbids \`--allow-breaking\``,
    },
  );
}

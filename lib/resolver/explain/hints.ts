import { known } from "../collections.ts";
import { meets } from "../comparator.ts";
import { DEFAULT_FEATURE, featureNames, hasFeature } from "../features.ts";
import type { Candidate, Dependency } from "../model.ts";
import { parseVersion, withoutBuild } from "../version.ts";
import type { VersionList } from "../version-list.ts";
import {
  ABSENT,
  indexes,
  newest,
  NONE,
  only,
  overlaps,
  span,
  type VersionSet,
} from "../version-set.ts";
import { featuresHint, listed, quoted } from "../wording.ts";
import { requirementOf } from "./reasons.ts";
import { type Demand, isDirect, type Party, type Steps } from "./steps.ts";

const MOST_HINTS = 3;

/** Next steps, most specific first. Each states only what the listings show. */
export function hintsOf({ parties }: Steps, focus: Party): string[] {
  const direct = parties
    .flatMap(({ demands }) => demands)
    .filter((demand) => isDirect(demand) && !demand.on.list.own);
  const specific = [
    ...prereleaseHints(focus),
    ...featureHints(focus),
    ...direct.flatMap(otherVersionHints),
    ...direct.flatMap(defaultFeatureHints),
  ];
  const hints = specific.length > 0 ? specific : generalHints(direct, focus);
  return [...new Set(hints)].slice(0, MOST_HINTS);
}

/** A pre-release that lies within a requirement's bounds, and is left out only for being one. */
function prereleaseHints({ list, demands }: Party): string[] {
  const index = indexes(list.prereleases).findLast((each) => {
    const { version, excluded } = list.at(each);
    return (
      excluded === undefined &&
      demands.every((demand) => wouldFit(demand, version)) &&
      demands.some(({ admitted }) => !overlaps(admitted, only(each)))
    );
  });
  if (index === undefined) return [];
  const version = withoutBuild(list.at(index).version);
  return [
    `${quoted(`${list.name} ${version}`)} is a pre-release, which every requirement on it must ask for, as ${quoted(version)} does`,
  ];
}

function wouldFit({ dependencies }: Demand, text: string): boolean {
  const version = parseVersion(text);
  const forms = [version, { ...version, prerelease: [] }];
  const fits = ({ requirement }: Dependency): boolean =>
    requirement?.alternatives.some((comparators) =>
      forms.some((form) => comparators.every((each) => meets(form, each))),
    ) ?? true;
  return dependencies.length === 0 || dependencies.some(fits);
}

function featureHints({ list, flaws, relevant }: Party): string[] {
  return flaws.flatMap(({ effect }) => {
    if (effect.kind !== "lacks") return [];
    const having = list.candidates.findLast(
      (each) => each.excluded === undefined && hasFeature(each, effect.feature),
    );
    if (having)
      return [
        `${quoted(`${list.name} ${having.version}`)} has the feature ${quoted(effect.feature)}`,
      ];
    return [
      featuresHint(list.name, effect.feature, featureNames(list.at(newest(relevant || list.all)))),
    ];
  });
}

/** A version of a direct dependency, outside its requirement, that is free of this conflict's cause. */
function otherVersionHints(demand: Demand): string[] {
  const { on: party, admitted, dependencies } = demand;
  const { list } = party;
  if (dependencies[0]?.requirement === undefined) return [];
  const others = usable(list, list.all & ~admitted);
  const rivals = party.demands.filter((other) => other !== demand);
  if (party.needs.length === 0) {
    const agreed = usable(
      list,
      rivals.reduce((set, rival) => set & rival.admitted, list.all & ~admitted),
    )[0];
    if (agreed === undefined || party.flaws.some(({ effect }) => effect.kind === "lacks"))
      return [];
    const standing = rivals.length > 0 ? "meets the other requirements on it" : "is available";
    return [advice(demand, agreed, standing)];
  }
  for (const { on, admitted: current } of party.needs) {
    const wanted = on.demands.find(
      (other) =>
        other.from !== party &&
        other.dependencies.length === 1 &&
        other.admitted !== NONE &&
        !overlaps(other.admitted, current),
    );
    const fitting = wanted && others.find((candidate) => accepts(candidate, wanted));
    if (wanted && fitting)
      return [
        advice(demand, fitting, `accepts ${requirementOf(on.list, known(wanted.dependencies[0]))}`),
      ];
  }
  const newer = usable(list, span(newest(admitted | ABSENT) + 1, list.candidates.length))[0];
  return newer && rivals.length === 0
    ? [advice(demand, newer, "is newer and may not have this conflict")]
    : [];
}

function accepts(candidate: Candidate, { on, admitted, dependencies }: Demand): boolean {
  const own = candidate.dependencies.filter(({ id }) => id === dependencies[0]?.id);
  return (
    own.length > 0 &&
    own.every(({ requirement }) => overlaps(on.list.matching(requirement), admitted))
  );
}

/** The releases in `versions` that may be chosen, newest first. */
function usable(list: VersionList, versions: VersionSet): Candidate[] {
  return indexes(versions & ~list.prereleases)
    .map((index) => list.at(index))
    .filter(({ excluded }) => excluded === undefined)
    .reverse();
}

function advice({ from, on: { list } }: Demand, { version }: Candidate, finding: string): string {
  const bare = withoutBuild(version);
  const action = from
    ? `run ${quoted(`cog add ${list.name}@${bare}`)} in ${quoted(from.list.name)}`
    : "try requiring it";
  return `${quoted(`${list.name} ${bare}`)} ${finding}; ${action}`;
}

function defaultFeatureHints({ on, dependencies }: Demand): string[] {
  if (
    !dependencies[0]?.defaultFeatures ||
    on.needs.length === 0 ||
    on.needs.some(({ through }) => through !== DEFAULT_FEATURE)
  )
    return [];
  return [`if you can do without the default features of ${quoted(on.list.name)}, switch them off`];
}

function generalHints(direct: readonly Demand[], focus: Party): string[] {
  if (!focus.list.exists && focus.demands.some(isDirect))
    return [`check the spelling of ${quoted(focus.list.name)}`];
  const names = [...new Set(direct.map(({ on }) => quoted(on.list.name)))];
  if (names.length === 0) return [`change what is asked of ${quoted(focus.list.name)}`];
  return [`change or remove the dependency on ${listed(names, "or")}`];
}

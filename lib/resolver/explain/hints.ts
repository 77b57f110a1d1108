import { known } from "../collections.ts";
import { meets } from "../comparator.ts";
import { DEFAULT_FEATURE, featureNames, hasFeature } from "../features.ts";
import type { Candidate, Dependency } from "../model.ts";
import { parseVersion, withoutBuild } from "../version.ts";
import { indexes, newest, only, overlaps } from "../version-set.ts";
import { featuresHint, listed, quoted } from "../wording.ts";
import { requirementOf } from "./reasons.ts";
import { type Demand, isDirect, type Participant, type Steps } from "./steps.ts";

const MAX_HINTS = 3;

/** A version of a direct dependency that its requirement leaves out, and why it might help. */
interface Suggestion {
  readonly demand: Demand;
  readonly index: number;
  readonly reason: string;
}

/** Next steps, most specific first. Each states only what the listings show. */
export function hintsOf({ participants }: Steps, focus: Participant): string[] {
  const direct = participants
    .flatMap(({ demands }) => demands)
    .filter((demand) => isDirect(demand) && !demand.on.list.own);
  const suggestions = direct.flatMap((demand) => suggestionFor(demand, focus) ?? []);
  const forward = [
    ...prereleaseHints(focus),
    ...featureHints(focus),
    ...suggestions.filter(isUpgrade).map(suggestionHint),
    ...direct.flatMap(defaultFeatureHints),
  ];
  const backward = suggestions.filter((suggestion) => !isUpgrade(suggestion)).map(suggestionHint);
  const hints =
    forward.length > 0
      ? forward
      : [...backward.slice(0, MAX_HINTS - 1), ...generalHints(direct, focus)];
  return [...new Set(hints)].slice(0, MAX_HINTS);
}

/** A pre-release that lies within a requirement's bounds, and is left out only for being one. */
function prereleaseHints({ list, demands }: Participant): string[] {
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
    `${quoted(`${list.name} ${version}`)} is a pre-release: to use it, every requirement on ${quoted(list.name)} must name a pre-release of ${version.slice(0, version.indexOf("-"))}`,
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

function featureHints({ list, flaws, relevant }: Participant): string[] {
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

function suggestionFor(demand: Demand, focus: Participant): Suggestion | undefined {
  const { on: participant, admitted, dependencies } = demand;
  if (dependencies[0]?.requirement === undefined) return undefined;
  const { list, needs, flaws } = participant;
  const otherDemands = participant.demands.filter((other) => other !== demand);
  const free = list.all & ~(admitted | list.prereleases | list.excluded);
  const others = indexes(
    otherDemands.reduce((set, otherDemand) => set & otherDemand.admitted, free),
  );
  const index = others.at(-1);
  if (index === undefined || flaws.some(({ effect }) => effect.kind === "lacks")) return undefined;
  if (needs.length === 0)
    return {
      demand,
      index,
      reason: otherDemands.length > 0 ? "meets the other requirements on it" : "is available",
    };

  const wanted = needs.every(({ on }) => on === focus)
    ? soleOtherDemand(participant, focus)
    : undefined;
  const fitting = wanted && others.findLast((each) => accepts(list.at(each), wanted));
  if (wanted && fitting !== undefined)
    return {
      demand,
      index: fitting,
      reason: `accepts ${requirementOf(focus.list, known(wanted.dependencies[0]))}`,
    };
  const latest = { demand, index, reason: "is newer and may not have this conflict" };
  return isUpgrade(latest) ? latest : undefined;
}

/** The one requirement on `focus` that is not `participant`'s, if there is just one. */
function soleOtherDemand(participant: Participant, focus: Participant): Demand | undefined {
  const [otherDemand, ...more] = focus.demands.filter(({ from }) => from !== participant);
  return more.length === 0 && otherDemand?.dependencies.length === 1 ? otherDemand : undefined;
}

function isUpgrade({ demand, index }: Suggestion): boolean {
  return only(index) > demand.admitted;
}

function accepts(candidate: Candidate, { on, admitted, dependencies }: Demand): boolean {
  const own = candidate.dependencies.filter(({ id }) => id === dependencies[0]?.id);
  return (
    own.length > 0 &&
    own.every(({ requirement }) => overlaps(on.list.matching(requirement), admitted))
  );
}

function suggestionHint(suggestion: Suggestion): string {
  const {
    demand: {
      from,
      on: { list },
    },
    index,
    reason,
  } = suggestion;
  const version = withoutBuild(list.at(index).version);
  const action = from
    ? `run ${quoted(`cog add ${list.name}@${version}`)} in ${quoted(from.list.name)}`
    : "try requiring it";
  return `${quoted(`${list.name} ${version}`)} ${reason}; ${action}`;
}

function defaultFeatureHints({ on, dependencies }: Demand): string[] {
  if (
    !dependencies[0]?.defaultFeatures ||
    on.needs.length === 0 ||
    on.needs.some(({ through }) => through !== DEFAULT_FEATURE)
  )
    return [];
  return [`if you can do without the default features of ${quoted(on.list.name)}, disable them`];
}

function generalHints(direct: readonly Demand[], focus: Participant): string[] {
  if (!focus.list.exists && focus.demands.some(isDirect))
    return [`check the spelling of ${quoted(focus.list.name)}`];
  const names = [...new Set(direct.map(({ on }) => quoted(on.list.name)))];
  if (names.length === 0) return [`change what is asked of ${quoted(focus.list.name)}`];
  return [`change or remove the dependency on ${listed(names, "or")}`];
}

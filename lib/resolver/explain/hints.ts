import { meets } from "../comparator.ts";
import { featureNames, hasFeature } from "../features.ts";
import type { Dependency } from "../model.ts";
import { parseVersion, withoutBuild } from "../version.ts";
import { indexes, newest, only, overlaps } from "../version-set.ts";
import { featuresHint, listed, quoted } from "../wording.ts";
import { type Demand, directDemands, isDirect, type Participant, type Steps } from "./steps.ts";

const MAX_NOTES = 3;

/** What the listings show that may have been overlooked. A change to make is for `findFixes` to find. */
export function notesOf(focus: Participant): string[] {
  const isMisspelt = !focus.list.exists && focus.demands.some(isDirect);
  const notes = [
    ...prereleaseHints(focus),
    ...featureHints(focus),
    ...(isMisspelt ? [`check the spelling of ${quoted(focus.list.name)}`] : []),
  ];
  return [...new Set(notes)].slice(0, MAX_NOTES);
}

/** Names the dependencies that take part, for a caller that has no fix to offer. */
export function generalHint(steps: Steps, focus: Participant): string {
  const names = new Set(directDemands(steps).map(({ on }) => quoted(on.list.name)));
  if (names.size === 0) return `change what is asked of ${quoted(focus.list.name)}`;
  return `change or remove the dependency on ${listed([...names], "or")}`;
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

import { count } from "../../base/text/index.ts";
import { groupBy } from "../collections.ts";
import { DEFAULT_FEATURE } from "../features.ts";
import type { Dependency } from "../model.ts";
import type { VersionList } from "../version-list.ts";
import { indexes, isSingle, isSubset, NONE, span, type VersionSet } from "../version-set.ts";
import { listed, quoted } from "../wording.ts";
import type { Demand, Flaw, Participant, Steps } from "./steps.ts";

interface Line {
  readonly text: string;
  /** The package that the line is about. */
  readonly about: Participant | undefined;
  /** Shortening drops the lines of lowest priority first. */
  readonly priority: number;
}

const PRIORITY = { aside: 0, step: 1, central: 2 } as const;
const MAX_LINES = 14;
const MAX_NEEDS = 8;
const OPENING_LINES = 4;
const NEAREST_VERSIONS = 2;

/** One sentence, a clause a line, from what the project needs to where that fails and what follows. */
export function reasonsOf(
  { roots, participants }: Steps,
  focus: Participant,
  conclusions: readonly string[],
  full: boolean,
): { reasons: string[]; omitted: number } {
  const mostNeeds = full ? Infinity : MAX_NEEDS;
  const lines = [
    ...demandLines(
      roots.filter(({ on, admitted }) => !on.list.own || admitted === NONE),
      focus,
      mostNeeds,
    ),
    ...participants.flatMap((participant) => [
      ...flawLines(participant, focus),
      ...demandLines(participant.needs, focus, mostNeeds),
    ]),
  ];
  const { clauses, omitted } = shortened(lines, full ? Infinity : MAX_LINES - conclusions.length);
  if (clauses.length === 1)
    clauses.push(`only one version of ${quoted(focus.list.name)} can be used`);
  const sentence = [
    ...clauses.map((clause, index) =>
      index > 0 && index === clauses.length - 1 ? `but ${clause}` : clause,
    ),
    ...conclusions,
  ];
  const reasons = sentence.map((line, index) => (index < sentence.length - 1 ? `${line},` : line));
  return { reasons, omitted };
}

function requirementOf(list: VersionList, { requirement }: Dependency): string {
  return quoted(requirement ? `${list.name} ${requirement.text.trim()}` : list.name);
}

/** The dependencies on `participant` that none of its versions meets. */
export function unmatched({ list, demands }: Participant): Dependency[] {
  const all = demands
    .flatMap(({ dependencies }) => dependencies)
    .filter(({ requirement }) => list.matching(requirement) === NONE);
  return [...groupBy(all, ({ requirement }) => requirement?.text).values()].map(([first]) => first);
}

function shortened(lines: readonly Line[], most: number): { clauses: string[]; omitted: number } {
  if (lines.length <= most) return { clauses: lines.map(({ text }) => text), omitted: 0 };
  const opening = lines.slice(0, OPENING_LINES);
  const rest = lines.slice(OPENING_LINES);
  const byPriority = rest.toSorted((left, right) => left.priority - right.priority);
  const closing = new Set(byPriority.slice(OPENING_LINES + 1 - most));
  const skipped = rest.filter((line) => !closing.has(line));
  const names = [
    ...new Set(skipped.flatMap(({ about }) => (about ? [quoted(about.list.name)] : []))),
  ];
  const clauses = [
    ...opening.map(({ text }) => text),
    `... ${count(skipped.length, "more step")}${names.length > 0 ? `, through ${listed(names, "and", 4)}` : ""}`,
    ...rest.filter((line) => closing.has(line)).map(({ text }) => text),
  ];
  return { clauses, omitted: skipped.length };
}

function demandLines(demands: readonly Demand[], focus: Participant, mostNeeds: number): Line[] {
  const groups = groupBy(
    demands,
    ({ versions, through, dependencies }) =>
      `${versions.toString(32)} ${through} ${dependencies.length > 1}`,
  );
  return [...groups.values()]
    .sort(([left], [right]) => Number(left.versions - right.versions))
    .map((group) => {
      const [{ from, versions, through }] = group;
      const subject = from ? subjectOf(from, versions) : { text: "your project", plural: false };
      const condition = through === undefined ? "" : ` with ${featuresOf([through])}`;
      const needed = listed(group.map(neededBy), "and", mostNeeds);
      return {
        text: `${subject.text}${condition} ${subject.plural ? "need" : "needs"} ${needed}`,
        about: from,
        priority: group.some(({ on }) => on === focus) ? PRIORITY.central : PRIORITY.step,
      };
    });
}

export function neededBy({ on: { list }, dependencies, features }: Demand): string {
  const [first, ...others] = dependencies;
  if (first === undefined) return `${featuresOf(features, "the")} of ${quoted(list.name)}`;
  const options = [
    requirementOf(list, first),
    ...others.map(({ requirement }) => quoted(requirement?.text.trim() ?? "*")),
  ];
  const text = listed(options, "or", 4);
  return features.length > 0 ? `${text} with ${featuresOf(features)}` : text;
}

function featuresOf(features: readonly string[], article: "its" | "the" = "its"): string {
  if (features.length === 1 && features[0] === DEFAULT_FEATURE)
    return `${article} default features`;
  return `${features.length === 1 ? "feature" : "features"} ${listed(features.map(quoted), "and")}`;
}

function flawLines(participant: Participant, focus: Participant): Line[] {
  const texts = [
    ...participant.flaws.map((flaw) => flawOf(participant, flaw)),
    ...absenceOf(participant),
  ];
  const priority =
    participant === focus
      ? PRIORITY.central
      : participant.needs.length > 0
        ? PRIORITY.aside
        : PRIORITY.step;
  return texts.map((text) => ({ text, about: participant, priority }));
}

function flawOf(participant: Participant, { versions, effect }: Flaw): string {
  const { text, plural } = subjectOf(participant, versions);
  if (effect.kind === "excluded") {
    // The reason is worded for one version.
    return `${plural ? "each of " : ""}${text} ${effect.reason}`;
  }
  const feature = `feature ${quoted(effect.feature)}`;
  if (versions === participant.list.all && !isSingle(versions))
    return `no version of ${quoted(participant.list.name)} has a ${feature}`;
  return `${text} ${plural ? "lack" : "lacks"} the ${feature}`;
}

function absenceOf(participant: Participant): string[] {
  const { list } = participant;
  const dependencies = unmatched(participant);
  const [first] = dependencies;
  if (first === undefined) return [];
  const name = quoted(list.name);
  if (!list.exists) return [`${name} does not exist`];
  if (list.all === NONE) return [`${name} has no versions`];
  const requirements = listed(
    dependencies.map(({ requirement }) => quoted(requirement?.text.trim() ?? "*")),
    "or",
    4,
  );
  return [`no version of ${name} matches ${requirements} (${nearestTo(list, first)})`];
}

function nearestTo(list: VersionList, { requirement }: Dependency): string {
  const split = list.countBelow(requirement?.alternatives[0] ?? []);
  const pool = indexes(list.all & ~list.excluded || list.all);
  const near = [
    ...pool.filter((index) => index < split).slice(-NEAREST_VERSIONS),
    ...pool.filter((index) => index >= split).slice(0, NEAREST_VERSIONS),
  ];
  const versions = listed(
    near.map((index) => list.at(index).version),
    "and",
  );
  if (near.length === list.candidates.length)
    return `there ${near.length === 1 ? "is" : "are"} only ${versions}`;
  return `the nearest ${near.length === 1 ? "is" : "are"} ${versions}`;
}

function subjectOf(
  { list, demands }: Participant,
  versions: VersionSet,
): { text: string; plural: boolean } {
  if (list.own) return { text: quoted(list.name), plural: false };
  if (isSingle(versions))
    return { text: quoted(`${list.name} ${rangesOf(list, versions)}`), plural: false };
  if (versions === list.all)
    return { text: `every version of ${quoted(list.name)}`, plural: false };
  const covering = demands.find(
    ({ dependencies, admitted }) => dependencies.length === 1 && admitted === versions,
  )?.dependencies[0];
  if (covering) return { text: `every version of ${requirementOf(list, covering)}`, plural: false };
  return { text: `${quoted(list.name)} ${rangesOf(list, versions)}`, plural: true };
}

/** "1.0.0 to 1.4.2 and 2.0.0". A pre-release or excluded version that is left out does not break a range. */
export function rangesOf(
  list: VersionList,
  versions: VersionSet,
  conjunction: "and" | "or" = "and",
): string {
  const runs: number[][] = [];
  const skippable = isSubset(versions, list.excluded) ? NONE : list.prereleases | list.excluded;
  let previous = 0;
  for (const index of indexes(versions)) {
    const run = runs.at(-1);
    if (run && isSubset(span(previous + 1, index), skippable)) run.push(index);
    else runs.push([index]);
    previous = index;
  }
  const ranges = runs.flatMap((run) => {
    const texts = run.map((index) => list.at(index).version);
    return texts.length > 2 ? [`${texts[0]} to ${texts.at(-1)}`] : texts;
  });
  return listed(ranges, conjunction, 4);
}

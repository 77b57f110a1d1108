// Folds a conflict's facts into steps that a person can follow, from the project outwards.

import { getOrAdd, groupBy, known } from "../collections.ts";
import type { Conflict } from "../conflict.ts";
import { DEFAULT_FEATURE, type Effect, featureFlag, featureOf, type Flag } from "../features.ts";
import type { Fact } from "../incompatibility.ts";
import type { Dependency, PackageId } from "../model.ts";
import type { VersionList } from "../version-list.ts";
import { isSubset, newest, NONE, type VersionSet } from "../version-set.ts";

/** A package that takes part in the conflict. */
export interface Participant {
  readonly list: VersionList;
  /** What others need of it. */
  readonly demands: Demand[];
  /** What it needs of others. */
  readonly needs: Demand[];
  readonly flaws: Flaw[];
  /** The versions that some demand admits. */
  relevant: VersionSet;
}

/** What some versions of one package, or the project, need of another. */
export interface Demand {
  readonly from: Participant | undefined;
  readonly versions: VersionSet;
  /** The feature of `from` that brings this about. */
  readonly through: string | undefined;
  readonly on: Participant;
  /** One for each requirement, since versions differ. None if only features are asked for. */
  readonly dependencies: readonly Dependency[];
  readonly features: readonly string[];
  readonly admitted: VersionSet;
}

/** Why some versions of a package cannot be used at all. */
export interface Flaw {
  readonly versions: VersionSet;
  readonly effect: Extract<Effect, { kind: "lacks" | "excluded" }>;
}

export interface Steps {
  readonly roots: readonly Demand[];
  /** Nearest to the project first. */
  readonly participants: readonly Participant[];
}

interface Link extends Fact {
  readonly effect: Extract<Effect, { kind: "needs" | "asks" }>;
}

export function stepsOf({ facts, packages }: Conflict): Steps {
  const factsOf = groupBy(facts, ({ id }) => id);
  const links = facts.filter(isLink);
  const linksFrom = groupBy(links, ({ id }) => id);
  const linksTo = groupBy(links, ({ effect }) => effect.dependency.id);
  const participants = new Map<PackageId, Participant>();
  const participantOf = ({ id }: Dependency): Participant =>
    getOrAdd(participants, id, () =>
      newParticipant(known(packages.get(id)), linksTo.get(id) ?? []),
    );
  const rank = new Map([...packages.keys()].map((id, index) => [id, index]));
  const linksOf = (id: PackageId | undefined): Link[] =>
    [...(linksFrom.get(id) ?? [])]
      .filter(({ effect }) => rank.has(effect.dependency.id))
      .sort(
        (left, right) =>
          known(rank.get(left.effect.dependency.id)) - known(rank.get(right.effect.dependency.id)),
      );

  const roots = demandsOf(undefined, linksOf(undefined), new Map(), participantOf);
  for (const [id, participant] of participants) {
    const own = factsOf.get(id) ?? [];
    for (const demand of demandsOf(
      participant,
      linksOf(id),
      originsOf(own, linksTo.get(id) ?? []),
      participantOf,
    ))
      participant.needs.push(demand);
    participant.flaws.push(...flawsOf(participant, own));
  }
  return { roots, participants: [...participants.values()] };
}

/** Whether the user wrote this demand, and so can change it. */
export function isDirect({ from }: Demand): boolean {
  return from === undefined || from.list.own;
}

/** The user's own demands, but for those that only bring one of the user's cogs in. */
export function directDemands({ roots, participants }: Steps): Demand[] {
  const written = [...roots, ...participants.flatMap(({ list, needs }) => (list.own ? needs : []))];
  return written.filter(({ on, admitted }) => !on.list.own || admitted === NONE);
}

function isLink(fact: Fact): fact is Link {
  return "dependency" in fact.effect;
}

function newParticipant(list: VersionList, links: readonly Link[]): Participant {
  const admitted = links
    .filter(isNeed)
    .map(({ effect }) => list.matching(effect.dependency.requirement));
  return {
    list,
    demands: [],
    needs: [],
    flaws: [],
    relevant: admitted.length > 0 ? union(admitted) : list.all,
  };
}

/** A root's request for a feature counts as a requirement too, even if the proof does not use that. */
function isNeed({ id, effect }: Link): boolean {
  return effect.kind === "needs" || id === undefined;
}

/** For each flag of a package, the feature that a dependent asked for and that enabled it. */
function originsOf(facts: readonly Fact[], incoming: readonly Link[]): Map<Flag, string> {
  const origins = new Map<Flag, string>();
  for (const { effect } of incoming)
    if (effect.kind === "asks") origins.set(featureFlag(effect.feature), effect.feature);
  const factsOf = groupBy(facts, ({ flag }) => flag);
  for (const [flag, origin] of origins) {
    for (const { effect } of factsOf.get(flag) ?? [])
      if (effect.kind === "enables" && !origins.has(effect.flag)) origins.set(effect.flag, origin);
  }
  return origins;
}

function demandsOf(
  from: Participant | undefined,
  links: readonly Link[],
  origins: ReadonlyMap<Flag, string>,
  participantOf: (dependency: Dependency) => Participant,
): Demand[] {
  const throughOf = ({ flag }: Link): string | undefined =>
    flag && (origins.get(flag) ?? featureOf(flag));
  const groups = groupBy(links, (link) =>
    JSON.stringify([link.effect.dependency.id, throughOf(link)]),
  );
  return [...groups.values()].flatMap((group) => {
    const on = participantOf(group[0].effect.dependency);
    const demands = alternativesOf(from, group).map((each) =>
      demandOf(from, throughOf(group[0]), on, each),
    );
    on.demands.push(...demands);
    return demands;
  });
}

/** Splits what one package says of another into demands that are each true of all their versions. */
function alternativesOf(
  from: Participant | undefined,
  links: readonly Link[],
): (readonly Link[])[] {
  // Requirements of different versions are alternatives, but two of one version must both be met.
  if (from === undefined || from.list.candidates.length === 1)
    return [...groupBy(links, ({ effect }) => effect.dependency.requirement?.text).values()];
  const featureAsked = ({ effect }: Link): string | undefined =>
    effect.kind === "asks" && effect.feature !== DEFAULT_FEATURE ? effect.feature : undefined;
  const byFeature = groupBy(links, featureAsked);
  const plain: Link[] = byFeature.get(undefined) ?? [];
  const versions = within(versionsOf(plain.filter(isNeed)), from);
  const apart: Link[][] = [];
  for (const [feature, group] of byFeature) {
    if (feature === undefined) continue;
    if (versions !== NONE && isSubset(versions, versionsOf(group))) plain.push(...group);
    else apart.push(group);
  }
  return plain.length > 0 ? [plain, ...apart] : apart;
}

function versionsOf(facts: readonly { readonly versions: VersionSet }[]): VersionSet {
  return union(facts.map(({ versions }) => versions));
}

function demandOf(
  from: Participant | undefined,
  through: string | undefined,
  on: Participant,
  links: readonly Link[],
): Demand {
  const needs = links
    .filter(isNeed)
    .sort((left, right) => newest(left.versions) - newest(right.versions));
  const dependencies = [
    ...groupBy(needs, ({ effect }) => effect.dependency.requirement?.text).values(),
  ].map(([{ effect }]) => effect.dependency);
  const asked = new Set(
    links.flatMap(({ effect }) => (effect.kind === "asks" ? [effect.feature] : [])),
  );
  if (needs.length > 0) asked.delete(DEFAULT_FEATURE);
  const versions = versionsOf(needs.length > 0 ? needs : links);
  const admitted =
    needs.length > 0
      ? union(dependencies.map(({ requirement }) => on.list.matching(requirement)))
      : on.list.all;
  return {
    from,
    versions: within(versions, from),
    through,
    on,
    dependencies,
    features: [...asked].sort(),
    admitted,
  };
}

function flawsOf(participant: Participant, facts: readonly Fact[]): Flaw[] {
  const flaws = facts.flatMap(({ versions, effect }) =>
    effect.kind === "lacks" || effect.kind === "excluded" ? [{ versions, effect }] : [],
  );
  return [...groupBy(flaws, ({ effect }) => JSON.stringify(effect)).values()].map((group) => ({
    versions: within(versionsOf(group), participant),
    effect: group[0].effect,
  }));
}

/** Leaves out versions that nothing asks for. */
function within(versions: VersionSet, participant: Participant | undefined): VersionSet {
  return versions & (participant?.relevant ?? NONE) || versions;
}

function union(sets: readonly VersionSet[]): VersionSet {
  return sets.reduce((all, set) => all | set, NONE);
}

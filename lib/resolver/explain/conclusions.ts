// What follows from a conflict's steps for the dependencies that the user wrote.

import { DEFAULT_FEATURE } from "../features.ts";
import { ABSENT, indexes, NONE, only, overlaps, type VersionSet } from "../version-set.ts";
import { listed, quoted } from "../wording.ts";
import { neededBy, rangesOf } from "./reasons.ts";
import { type Demand, directDemands, type Participant, type Steps } from "./steps.ts";

const MAX_CHAINS = 2;

/** The closing clauses: where chains of several steps end, then what cannot be had. */
export function conclusionsOf(steps: Steps, focus: Participant): string[] {
  const direct = directDemands(steps);
  const allowed = allowedVersions(steps, focus);
  const chains = direct.flatMap((demand) => {
    const versions = allowed.get(demand) ?? ABSENT;
    const isChain = demand.on !== focus && demand.on.needs.every(({ on }) => on !== focus);
    if (!isChain || versions === NONE || overlaps(versions, ABSENT)) return [];
    return `${neededBy(demand)} needs ${quoted(focus.list.name)} ${rangesOf(focus.list, versions, "or")}`;
  });
  return [
    ...[...new Set(chains)]
      .slice(0, MAX_CHAINS)
      .map((chain, index) => `${index === 0 ? "so" : "and"} ${chain}`),
    `so ${verdictOn(direct)}`,
  ];
}

function verdictOn(direct: readonly Demand[]): string {
  const names = [...new Set(direct.map(asWritten))];
  if (names.length === 0) return "there is no solution";
  return `${listed(names, "and")} cannot be used${names.length > 1 ? " together" : ""}`;
}

function asWritten(demand: Demand): string {
  const { on, dependencies, features } = demand;
  const blamesDefaults =
    dependencies[0]?.defaultFeatures && on.needs.some(({ through }) => through === DEFAULT_FEATURE);
  return neededBy(
    blamesDefaults ? { ...demand, features: [...features, DEFAULT_FEATURE] } : demand,
  );
}

/**
 * For each demand, the states that it leaves `focus`. Steps that depend on a feature or close a cycle
 * are passed over, so a set may be too wide but never too narrow.
 */
function allowedVersions(
  { roots, participants }: Steps,
  focus: Participant,
): Map<Demand, VersionSet> {
  const anything = focus.list.all | ABSENT;
  const allowed = new Map<Demand, VersionSet>();
  const allowedBy = ({ on, admitted, dependencies }: Demand): VersionSet => {
    if (dependencies.length === 0) return anything;
    if (on === focus) return admitted;
    let states = NONE;
    for (const index of indexes(admitted & ~on.list.excluded))
      states |= on.needs
        .filter(({ through, versions }) => through === undefined && overlaps(versions, only(index)))
        .reduce((common, need) => common & (allowed.get(need) ?? anything), anything);
    return states;
  };
  for (const demand of [...roots, ...participants.flatMap(({ needs }) => needs)].reverse())
    allowed.set(demand, allowedBy(demand));
  return allowed;
}

import { CogError } from "../errors/index.ts";
import { excerpt } from "../text/index.ts";
import { getOrAdd } from "./collections.ts";
import {
  type Effect,
  effectsOf,
  effectsOfRequired,
  featureFlag,
  featureNames,
  featureOf,
  type Flag,
  hasFeature,
} from "./features.ts";
import type { Candidate, Dependency, PackageId, Selection, Solution } from "./model.ts";
import { featuresHint } from "./wording.ts";

type CandidateOf = (id: PackageId) => Candidate | undefined;

interface Active {
  readonly name: string;
  readonly candidate: Candidate;
  readonly flags: Set<Flag>;
  readonly dependencies: Set<Dependency>;
  /** Weak features, by the flag that they wait for. */
  guarded?: Map<Flag, Effect[]>;
}

/** The packages and features that `roots` enable, given the version of each package. */
export function activate(roots: readonly Dependency[], candidateOf: CandidateOf): Solution {
  const solution = new Map<PackageId, Selection>();
  for (const [id, active] of new Activation(candidateOf).from(roots))
    solution.set(id, selectionOf(active));
  return solution;
}

class Activation {
  private readonly packages = new Map<PackageId, Active>();
  private readonly work: { readonly owner?: Active; readonly effects: readonly Effect[] }[] = [];
  private readonly candidateOf: CandidateOf;

  constructor(candidateOf: CandidateOf) {
    this.candidateOf = candidateOf;
  }

  from(roots: readonly Dependency[]): ReadonlyMap<PackageId, Active> {
    this.work.push({ effects: effectsOfRequired(roots) });
    for (const { owner, effects } of this.work)
      for (const effect of effects) this.apply(effect, owner);
    return this.packages;
  }

  private apply(effect: Effect, owner: Active | undefined): void {
    if (effect.kind === "needs") {
      owner?.dependencies.add(effect.dependency);
      this.reach(effect.dependency);
    } else if (effect.kind === "asks") {
      if (owner && effect.guard && !owner.flags.has(effect.guard))
        getOrAdd((owner.guarded ??= new Map<Flag, Effect[]>()), effect.guard, () => []).push(
          effect,
        );
      else this.enable(this.reach(effect.dependency), featureFlag(effect.feature));
    } else if (owner && effect.kind === "enables") this.enable(owner, effect.flag);
    else if (owner && effect.kind === "lacks") throw unknownFeature(owner, effect.feature);
  }

  private reach({ id, name }: Dependency): Active {
    const reached = this.packages.get(id);
    if (reached) return reached;
    const candidate = this.candidateOf(id);
    if (candidate === undefined) {
      throw new CogError("unresolved-dependency", `no version of \`${name}\` has been chosen`, {
        hint: "run `cog lock` to bring the lock up to date",
      });
    }
    const owner: Active = { name, candidate, flags: new Set(), dependencies: new Set() };
    this.packages.set(id, owner);
    this.work.push({ owner, effects: effectsOf(candidate, undefined) });
    return owner;
  }

  private enable(owner: Active, flag: Flag): void {
    if (owner.flags.has(flag)) return;
    owner.flags.add(flag);
    this.work.push({ owner, effects: effectsOf(owner.candidate, flag) });
    const released = owner.guarded?.get(flag);
    if (released) this.work.push({ owner, effects: released });
  }
}

function selectionOf({ name, candidate, flags, dependencies }: Active): Selection {
  const features: string[] = [];
  for (const flag of flags) {
    const feature = featureOf(flag);
    if (feature !== undefined && hasFeature(candidate, feature)) features.push(feature);
  }
  return {
    name,
    version: candidate.version,
    features: features.sort(),
    dependencies: candidate.dependencies.filter((dependency) => dependencies.has(dependency)),
  };
}

function unknownFeature({ name, candidate }: Active, feature: string): CogError {
  return new CogError(
    "unknown-feature",
    `\`${name} ${candidate.version}\` has no feature \`${excerpt(feature)}\``,
    {
      hint: featuresHint(name, feature, featureNames(candidate)),
    },
  );
}

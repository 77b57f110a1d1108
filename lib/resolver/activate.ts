import { CogError } from "../base/errors/index.ts";
import { excerpt } from "../base/text/index.ts";
import { getOrAdd } from "./collections.ts";
import {
  DEFAULT_FEATURE,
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

export interface Choice {
  readonly name: string;
  readonly candidate: Candidate;
}

type Choose = (dependency: Dependency) => Choice | undefined;

interface Active extends Choice {
  readonly flags: Set<Flag>;
  readonly dependencies: Set<Dependency>;
  /** Weak features (`x?/f`), by the flag that must be enabled first. */
  guarded?: Map<Flag, Effect[]>;
}

/** The packages and features that `roots` enable, given the version of each package. */
export function activate(
  roots: readonly Dependency[],
  candidateOf: (id: PackageId) => Candidate | undefined,
): Solution {
  return activateWith(roots, ({ id, name }) => {
    const candidate = candidateOf(id);
    return candidate && { name, candidate };
  });
}

export function activateWith(roots: readonly Dependency[], choose: Choose): Solution {
  const solution = new Map<PackageId, Selection>();
  for (const [id, active] of new Activation(choose).from(roots))
    solution.set(id, selectionOf(active));
  return solution;
}

class Activation {
  private readonly packages = new Map<PackageId, Active>();
  private readonly work: { readonly owner?: Active; readonly effects: readonly Effect[] }[] = [];
  private readonly choose: Choose;

  constructor(choose: Choose) {
    this.choose = choose;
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
      else this.ask(this.reach(effect.dependency), effect.feature);
    } else if (owner && effect.kind === "enables") this.enable(owner, effect.flag);
    else if (owner && effect.kind === "lacks") throw unknownFeature(owner, effect.feature);
  }

  private reach(dependency: Dependency): Active {
    const { id } = dependency;
    const reached = this.packages.get(id);
    if (reached) return reached;
    const choice = this.choose(dependency);
    if (choice === undefined) {
      throw new CogError(
        "unresolved-dependency",
        `no version of \`${dependency.name}\` has been chosen`,
        {
          hint: "run `cog lock` to bring the lock up to date",
        },
      );
    }
    const { name, candidate } = choice;
    const owner: Active = { name, candidate, flags: new Set(), dependencies: new Set() };
    this.packages.set(id, owner);
    this.work.push({ owner, effects: effectsOf(candidate, undefined) });
    return owner;
  }

  private ask(target: Active, feature: string): void {
    if (feature !== DEFAULT_FEATURE || hasFeature(target.candidate, feature))
      this.enable(target, featureFlag(feature));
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

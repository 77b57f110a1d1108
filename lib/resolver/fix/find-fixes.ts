import { CogError } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { known } from "../collections.ts";
import type { Dependency, Provider } from "../model.ts";
import { PackageTable } from "../package-table.ts";
import { memoized } from "../shortcut.ts";
import { solve } from "../solve.ts";
import { StepBudget } from "../step-budget.ts";
import { applyFix, describeFix, type Fix } from "./fix.ts";
import { type Core, HittingSet } from "./hitting-set.ts";
import { type FixOptions, type Kind, kindOf, KINDS, RelaxableRoot } from "./relaxations.ts";
import { Tightening } from "./tighten.ts";
import { Trials } from "./trials.ts";

export type { FixOptions };

const FIX_STEPS = LIMITS.solverSteps / 10;
const MAX_FIXES = 3;

/**
 * Changes to `roots` under which they resolve, each confirmed by `solve`. The first is the smallest:
 * it changes the fewest roots, and in the mildest way. Up to two alternatives follow. Roots that
 * resolve as they are have no fixes.
 */
export async function findFixes(
  roots: readonly Dependency[],
  provider: Provider,
  options: FixOptions = {},
): Promise<Fix[]> {
  const ask = memoized(provider);
  const fixes: Fix[] = [];
  const confirm = async (fix: Fix): Promise<void> => {
    if (fix.length === 0 || fixes.some((other) => describeFix(other) === describeFix(fix))) return;
    // A listing that cannot be had, or the solver's own limit, only rules this fix out.
    const outcome = await solve(applyFix(roots, fix), ask).catch(() => undefined);
    if (outcome?.solvable) fixes.push(fix);
  };
  const isComplete = await withinBudget(async () => {
    for await (const fix of smallestFixes(await newTrials(roots, ask, options))) {
      await confirm(fix);
      if (fixes.length === MAX_FIXES) return;
    }
  });
  if (!isComplete && fixes.length === 0)
    await confirm(await greedyFix(await newTrials(roots, ask, options)));
  const cost = (fix: Fix): bigint =>
    fix.reduce((sum, change) => sum + costOf(kindOf(change), roots.length), 0n);
  return fixes.sort((left, right) => Number(cost(left) - cost(right)));
}

/** The smallest fix, then the smallest that removes nothing, then those as small that spare a root. */
async function* smallestFixes(trials: Trials): AsyncGenerator<Fix> {
  const cores: Core[] = [];
  const removals = (fix: Fix): number => fix.filter(({ to }) => to === undefined).length;
  const best = await smallestFix(trials, cores, () => true);
  yield best;
  if (removals(best) > 0) yield await smallestFix(trials, cores, (kind) => kind !== "remove");
  for (const { from } of best.slice(0, MAX_FIXES)) {
    const other = await smallestFix(
      trials,
      cores,
      (kind, root) => root !== from || kind === "keep",
    );
    if (other.length === best.length && removals(other) <= removals(best)) yield other;
  }
}

/**
 * Tries the cheapest relaxations that escape every conflict found so far, until they resolve. Each
 * failure adds a conflict to `cores`. Returns no changes if those that are allowed cannot help.
 */
async function smallestFix(
  trials: Trials,
  cores: Core[],
  isAllowed: (kind: Kind, root: Dependency) => boolean,
): Promise<Fix> {
  const { roots, budget } = trials;
  const costs = roots.map(({ dependency, relaxations }) =>
    relaxations.flatMap(({ kind }) =>
      isAllowed(kind, dependency) ? costOf(kind, roots.length) : [],
    ),
  );
  const choice = new HittingSet(costs, budget);
  for (;;) {
    const unescaped = cores.find((core) => !choice.escapes(core));
    if (unescaped) {
      if (!choice.add(unescaped)) return [];
      continue;
    }
    const result = await trials.run(trials.demandsAt(choice.levels));
    if ("core" in result) {
      cores.push(result.core);
      continue;
    }
    const tightening = new Tightening(trials, result);
    await withinBudget(() => tightening.narrowChanges());
    return tightening.fix;
  }
}

/** Sums of these order fixes by how many roots change, then by how many change in each way, harshest first. */
function costOf(kind: Kind, roots: number): bigint {
  const base = BigInt(roots + 1);
  return kind === "keep" ? 0n : base ** BigInt(KINDS.length) + base ** BigInt(KINDS.indexOf(kind));
}

/** For when the smallest fix is too hard to find: gives up all that it may, then takes back what fits. */
async function greedyFix(trials: Trials): Promise<Fix> {
  let tightening: Tightening | undefined;
  await withinBudget(async () => {
    const loosest = trials.roots.map(({ relaxations }) => relaxations.at(-1)?.demand);
    const result = await trials.run(loosest);
    if ("core" in result) return;
    tightening = new Tightening(trials, result);
    await tightening.restoreRoots(0, loosest.length);
    await tightening.narrowChanges();
  });
  return tightening?.fix ?? [];
}

async function newTrials(
  roots: readonly Dependency[],
  provider: Provider,
  options: FixOptions,
): Promise<Trials> {
  // Trials reach further than the user asked, so a listing that fails counts as a missing package.
  const table = new PackageTable((dependency) => {
    const reply = provider(dependency);
    return reply && "then" in reply ? reply.catch(() => undefined) : reply;
  });
  const required = roots.filter(({ optional }) => !optional);
  for (const root of required) table.request(root);
  await table.receive(required.map(({ id }) => id));
  const relaxable = required.map(
    (root) => new RelaxableRoot(root, known(table.packages.get(root.id)?.list), options),
  );
  return new Trials(relaxable, table, new StepBudget(FIX_STEPS));
}

/** Whether `work` finished before its budget of steps ran out. */
async function withinBudget(work: () => Promise<void>): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    if (error instanceof CogError && error.code === "too-complex") return false;
    throw error;
  }
}

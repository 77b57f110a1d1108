// The first half of an install: which cogs it takes, and that they may be taken. It writes nothing.

import { CogError, type ErrorCode } from "../base/errors/index.ts";
import {
  type LockChange,
  lockChanges,
  type LockedCog,
  type LockFile,
} from "../formats/lockfile/index.ts";
import type { Project } from "../project/index.ts";
import type { Context } from "../sources/context.ts";
import type { Admission, Candidate, Catalog } from "../sources/index.ts";
import { refuseLockChanges, refuseUnusableLock } from "./checks.ts";
import {
  candidatesOf,
  type FeatureChoice,
  type Graph,
  isPartial,
  lockedCogs,
  NO_UPDATES,
  resolveGraph,
  resolvePart,
  selectFeatures,
  selectionOf,
  unlinkedPins,
  type UpdateScope,
} from "./graph/index.ts";

/** A source is gone, closed or silent. That says nothing against the lock. */
const OUT_OF_REACH: ReadonlySet<ErrorCode> = new Set([
  "offline",
  "unreachable",
  "too-slow",
  "bad-certificate",
  "proxy-refused",
  "server-error",
  "unauthorized",
  "forbidden",
  "not-logged-in",
  "locked-version-gone",
  "git-missing",
  "git-unreachable",
  "locked-commit-gone",
  "ipfs-unavailable",
  "bad-path",
]);

export interface Task {
  readonly context: Context;
  readonly catalog: Catalog;
  readonly project: Project;
  readonly lock: LockFile;
  readonly features: FeatureChoice;
  readonly updates: UpdateScope;
  readonly locked: boolean;
  /** Whether the archives of the selected cogs will be fetched. */
  readonly fetches: boolean;
  readonly hasEdits: boolean;
}

export interface Decision {
  /** All that the lock covers; with `keepsLock`, it may be no more than `selected`. */
  readonly graph: Graph;
  /** The part that the features and the chosen members enable. */
  readonly selected: Graph;
  readonly needed: readonly Candidate[];
  readonly admissions: readonly Admission[];
  /** The entries of the lock. */
  readonly cogs: readonly LockedCog[];
  readonly changes: readonly LockChange[];
  readonly keepsLock: boolean;
}

/** Only a run that may write the lock reads the cogs that it does not link, and it can do without them. */
export async function decide(task: Task): Promise<Decision> {
  if (task.locked) return keepLock(task);
  try {
    return await admitted(
      task,
      await resolveGraph(task.context, task.catalog, task.updates, false),
    );
  } catch (error) {
    const isPlain = task.updates === NO_UPDATES && !task.hasEdits;
    if (!isPlain || !(error instanceof CogError) || !OUT_OF_REACH.has(error.code)) throw error;
    const { catalog, features, project, context } = task;
    if (!isPartial(catalog, selectionOf(catalog.members, features, project))) throw error;
    const decision = await keepLock(task).catch((second: unknown) => {
      throw second instanceof CogError ? error : second;
    });
    context.reporter.warn(
      `${error.message}; this run does not need it, so the lock stays as it is`,
    );
    return decision;
  }
}

async function keepLock(task: Task): Promise<Decision> {
  const { context, catalog, project, lock, features, updates } = task;
  refuseUnusableLock(lock);
  const selection = selectionOf(catalog.members, features, project);
  const isPart = updates === NO_UPDATES && isPartial(catalog, selection);
  const graph = isPart
    ? await resolvePart(catalog, selection)
    : await resolveGraph(context, catalog, updates, true);
  const decision = await admitted(task, graph, isPart ? unlinkedPins(catalog, graph) : []);
  refuseLockChanges(lock, decision.changes, context.reporter);
  return { ...decision, keepsLock: true };
}

async function admitted(
  { catalog, project, features, fetches }: Task,
  graph: Graph,
  unlinked: readonly LockedCog[] = [],
): Promise<Decision> {
  const selected = selectFeatures(graph, features, project);
  const needed = fetches ? candidatesOf(selected) : [];
  const admissions = await catalog.admit(candidatesOf(graph), needed);
  const cogs = [...lockedCogs(graph, admissions), ...unlinked];
  const changes = lockChanges(catalog.locked, cogs);
  return { graph, selected, needed, admissions, cogs, changes, keepsLock: false };
}

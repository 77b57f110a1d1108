import { type Plan, saveManifests } from "../lib/install/edit/index.ts";
import { type SyncResult, syncProject } from "../lib/install/index.ts";
import { DEFAULT_FEATURES } from "./options.ts";
import { showDryRun, showInstall } from "./output/changes.ts";
import { reporter } from "./output/reporter.ts";
import type { OpenProject } from "./setup.ts";

/** Saves a planned change and installs the result, or with `dryRun` only shows it. */
export async function executePlan(
  { context, lock }: OpenProject,
  plan: Plan,
  dryRun: boolean = false,
): Promise<SyncResult> {
  const { project, edits, updates, steps } = plan;
  const goal = dryRun ? "dry-run" : "install";
  const result = await syncProject(context, project, lock, {
    goal,
    features: DEFAULT_FEATURES,
    updates,
    edits,
  });
  for (const [verb, detail] of steps) reporter.status(verb, detail);
  if (dryRun) showDryRun(result);
  else showInstall(lock, result);
  return result;
}

/** For `--manifest-only`. */
export function savePlan(plan: Plan): void {
  saveManifests(plan);
  for (const [verb, detail] of plan.steps) reporter.status(verb, detail);
}

// What `--locked` refuses, and what an install warns of in the user's manifests.

import type { Reporter } from "../base/reporter.ts";
import { firstOf } from "../base/text/index.ts";
import { type LockChange, type LockFile, warnOfMissingTables } from "../formats/lockfile/index.ts";
import { nameKey } from "../formats/names.ts";
import type { Project } from "../project/index.ts";
import { type Graph, lockedError } from "./graph/index.ts";

const FORM_PROBLEMS = {
  conflicted: "it has git conflict markers, which an install would repair",
  verum:
    "it was written by the `verum` command, without cog's pins, which an install would restore",
} as const;

export function refuseUnusableLock({ saved, path, form }: LockFile): void {
  if (saved === undefined) throw lockedError([`there is no ${path}`]);
  if (form !== "current") throw lockedError([FORM_PROBLEMS[form]]);
}

export function refuseLockChanges(
  lock: LockFile,
  changes: readonly LockChange[],
  reporter: Reporter,
): void {
  if (changes.length > 0) throw lockedError(changes.map(describeRefusedChange));
  warnOfMissingTables(lock, reporter);
  // The compiler would build what its own tables say, whatever was checked here.
  if (lock.mismatches.length === 0) return;
  const cause = "the compiler's tables in it disagree with its `[[cog]]` tables or the manifest:";
  throw lockedError([cause, ...firstOf(lock.mismatches)]);
}

export function warnOfIgnored({ root, members }: Project, graph: Graph, reporter: Reporter): void {
  for (const { name } of root.manifest.patches) {
    if (![...graph.values()].some(({ candidate }) => nameKey(candidate.name) === nameKey(name)))
      reporter.warn(`the patch for \`${name}\` is not used: nothing depends on that cog`);
  }
  for (const { path, manifest } of members) {
    if (path !== root.path && manifest.patches.length > 0)
      reporter.warn(`\`[patch]\` in ${path} is ignored: it belongs in ${root.path}`);
    for (const name of manifest.systemLibraries)
      reporter.warn(
        `\`${name}\` in ${path} is a system library, which cog neither installs nor links; plain \`verum\` refuses its \`ffi\` key, and \`cog build\` leaves it out`,
      );
  }
}

function describeRefusedChange({ name, before, after }: LockChange): string {
  if (after === undefined) return `\`${name}\` is locked, but no longer needed`;
  return before
    ? `\`${name}\` would move from ${before.version} to ${after.version}`
    : `\`${name}\` is not in the lock`;
}

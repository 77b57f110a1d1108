// What `--locked` refuses, and what an install warns of in the user's manifests.

import { CogError } from "../base/errors/index.ts";
import type { Reporter } from "../base/reporter.ts";
import { firstOf } from "../base/text/index.ts";
import {
  formatSource,
  type LockChange,
  type LockFile,
  type Pin,
  pinsReached,
  warnOfMissingTables,
} from "../formats/lockfile/index.ts";
import { nameKey } from "../formats/names.ts";
import { findProject, matchMembers, type Project } from "../project/index.ts";
import { satisfies } from "../resolver/index.ts";
import { lockedError } from "./graph/index.ts";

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

/**
 * Warns of each pattern in `[workspace] members` that finds nothing. It fails if the lock has cogs that
 * may be the missing members', as when only the root's manifest and the lock were copied.
 */
export function checkMemberPatterns(
  { root }: Project,
  lock: LockFile,
  locked: boolean,
  reporter: Reporter,
): void {
  const matches = [...matchMembers(root)];
  const unmatched = matches.flatMap(([pattern, { length }]) =>
    length > 0 ? [] : `\`${pattern}\``,
  );
  if (unmatched.length === 0) return;
  // As it is on disk, so that what `cog remove` is about to drop does not count.
  const declared = findProject(root.folder).members.flatMap(
    ({ manifest }) => manifest.dependencies,
  );
  const reached = new Set(pinsReached(lock.cogs, declared));
  const lost = lock.cogs.flatMap((pin) => (reached.has(pin) ? [] : pin.name));
  const problem = `${unmatched.join(" and ")} in \`members\` of ${root.path} found no member`;
  if (lost.length === 0 || (unmatched.length < matches.length && !locked))
    return reporter.warn(problem);
  throw new CogError("invalid-workspace", problem, {
    causes: [`the lock would lose ${firstOf(lost).join(", ")}`],
    hint: "copy the members' manifests too, or run `cog fetch`, which needs only the lock\nif no member is missing, take the pattern out of `members` and run `cog install`",
  });
}

export function warnOfIgnored(
  { root, members }: Project,
  cogs: readonly Pin[],
  reporter: Reporter,
): void {
  const used = [...cogs, ...members.map(({ manifest }) => manifest.cog)];
  for (const { name, requirement, features, optional, defaultFeatures } of root.manifest.patches) {
    const found = used.find((cog) => nameKey(cog.name) === nameKey(name));
    if (found === undefined)
      reporter.warn(`the patch for \`${name}\` is not used: nothing depends on that cog`);
    else if (requirement && !satisfies(found.version, requirement))
      reporter.warn(
        `the patch for \`${name}\` says ${requirement.text}, but leads to ${found.version}`,
      );
    if (features.length > 0 || optional || !defaultFeatures)
      reporter.warn(
        `the patch for \`${name}\` changes only its source; \`features\`, \`default-features\` and \`optional\` belong in the dependency`,
      );
  }
  for (const { path, manifest } of members) {
    for (const name of manifest.systemLibraries)
      reporter.warn(
        `\`${name}\` in ${path} is a system library, which cog neither installs nor links; plain \`verum\` refuses its \`ffi\` key, and \`cog build\` leaves it out`,
      );
  }
}

function describeRefusedChange({ name, before, after }: LockChange): string {
  if (after === undefined) return `\`${name}\` is locked, but no longer needed`;
  if (before === undefined) return `\`${name}\` is not in the lock`;
  const [from, to] = [before, after].map((pin) =>
    before.version === after.version ? formatSource(pin) : pin.version,
  );
  return `\`${name}\` would move from ${from} to ${to}`;
}

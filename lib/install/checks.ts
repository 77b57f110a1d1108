// What `--locked` refuses, and what an install warns of in the user's manifests.

import { CogError } from "../base/errors/index.ts";
import type { Reporter } from "../base/reporter.ts";
import { firstOf } from "../base/text/index.ts";
import {
  formatSource,
  type LockChange,
  type LockFile,
  type Pin,
  warnOfMissingTables,
} from "../formats/lockfile/index.ts";
import { nameKey } from "../formats/names.ts";
import { matchMembers, type Project } from "../project/index.ts";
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

/** Returns the patterns of `[workspace] members` that found nothing. */
export function warnOfUnmatchedMembers({ root }: Project, reporter: Reporter): string[] {
  const patterns = [...matchMembers(root)].flatMap(([pattern, folders]) =>
    folders.length === 0 ? pattern : [],
  );
  for (const pattern of patterns)
    reporter.warn(`\`${pattern}\` in \`members\` of ${root.path} found no member`);
  return patterns;
}

/** As when only the root's manifest and the lock were copied: the members' cogs would leave the lock. */
export function refuseLostMembers(
  { root, members }: Project,
  unmatched: readonly string[],
  changes: readonly LockChange[],
): void {
  const dropped = changes.flatMap(({ name, after }) => (after ? [] : name));
  const hasMembers = members.some(({ path }) => path !== root.path);
  if (unmatched.length === 0 || hasMembers || dropped.length === 0) return;
  const patterns = unmatched.map((pattern) => `\`${pattern}\``).join(" and ");
  throw new CogError("invalid-workspace", `${patterns} found no member of the workspace`, {
    causes: [`the lock would lose ${firstOf(dropped).join(", ")}`],
    hint: "copy the members' manifests too, or run `cog fetch`, which needs only the lock\nif the members are gone for good, take the pattern out of `members`",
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
  if (before === undefined) return `\`${name}\` is not in the lock`;
  const [from, to] = [before, after].map((pin) =>
    before.version === after.version ? formatSource(pin) : pin.version,
  );
  return `\`${name}\` would move from ${from} to ${to}`;
}

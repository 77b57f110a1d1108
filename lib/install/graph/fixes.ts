import { CogError } from "../../base/errors/index.ts";
import { nameKey } from "../../formats/names.ts";
import { findProject, type Project } from "../../project/index.ts";
import {
  type Conflict,
  type Dependency,
  describeFix,
  findFixes,
  type Fix,
  fixHints,
  type Provider,
} from "../../resolver/index.ts";
import type { Context } from "../../sources/context.ts";
import type { Catalog, Request } from "../../sources/index.ts";
import { attempt } from "./attempt.ts";
import { commandLine, editsOf, isUnsaved, savedCog } from "./fix-command.ts";
import type { UpdateScope } from "./model.ts";
import {
  changesByRequest,
  declarationOf,
  fixedMember,
  ownEntries,
  type OwnEntry,
  withBareMembers,
} from "./own-entries.ts";
import { isMarker } from "./thresholds.ts";

/** A resolution that failed, with the provider that it used. */
interface Failure {
  readonly context: Context;
  readonly catalog: Catalog;
  readonly updates: UpdateScope;
  readonly conflict: Conflict;
  readonly provide: Provider;
  /** The git cogs in the conflict that the lock holds at one commit. */
  readonly held: readonly string[];
}

/**
 * The smallest change to the user's manifests that resolves, with its command. One that removes a
 * dependency, or alters what the command was asked for, gets an alternative.
 */
export async function projectFixHints(failure: Failure): Promise<string[]> {
  const { catalog, updates, conflict, provide } = failure;
  const saved = findProject(catalog.rootFolder);
  const entries = ownEntries(catalog.members);
  // Removing what the command was asked to add or move would be no fix.
  const unsaved = unsavedRequests(catalog, saved);
  const asked = new Set<Dependency>(
    entries
      .filter(
        ({ root, requests }) =>
          (updates.commits ?? updates.exact).has(nameKey(root.name)) ||
          requests.some((each) => unsaved.has(each)),
      )
      .map(({ root }) => root),
  );
  // Of two equal fixes, the one that changes an earlier root wins.
  const roots = [...entries.map(({ root }) => root).filter((root) => !asked.has(root)), ...asked];
  const fixes = await findFixes(roots, withBareMembers(catalog.members, provide), {
    canRemove: (root) => !asked.has(root),
    canDrop: (feature) => !isMarker(feature),
  });

  const offers = new Map<Fix, string>();
  for (const fix of fixes) {
    const command = await checkedCommand(failure, saved, entries, fix);
    if (command === undefined) continue;
    offers.set(fix, `${describeFix(fix)}: run \`${command}\``);
    if (offers.size > 1 || fix.every(({ from, to }) => to && !asked.has(from))) break;
  }
  const update = await checkedUpdate(failure, saved);
  const all = new Map<Fix, string>([...(update ? [[[], update] as const] : []), ...offers]);
  return fixHints(conflict, [...all.keys()], (fix) => all.get(fix) ?? "");
}

/** The fix that changes no manifest, if the latest commit of one held cog, or of all, resolves. */
async function checkedUpdate(failure: Failure, saved: Project): Promise<string | undefined> {
  const { updates, held } = failure;
  // No one command frees a cog beside `--precise` or `--minimal-versions`.
  if (updates.free === "all" || updates.isPrecise || updates.commits || updates.prefer)
    return undefined;
  for (const names of [...held.map((name) => [name]), ...(held.length > 1 ? [held] : [])]) {
    const free = new Set([...updates.free, ...names.map(nameKey)]);
    const command = await failure.catalog.afresh((catalog) =>
      checkedCommand({ ...failure, catalog, updates: { ...updates, free } }, saved, [], []),
    );
    const listed = names.map((name) => `\`${name}\``).join(" and ");
    if (command) return `take the latest commit of ${listed}: run \`${command}\``;
  }
  return undefined;
}

/** Resolves the project as `fix` leaves it. Returns the command line only if that succeeds. */
async function checkedCommand(
  { context, catalog, updates }: Failure,
  saved: Project,
  entries: readonly OwnEntry[],
  fix: Fix,
): Promise<string | undefined> {
  const changes = changesByRequest(entries, fix);
  const members = new Map(
    [...catalog.members].map(([id, member]) => [id, fixedMember(member, changes)]),
  );
  const result = await attempt(catalog, { updates, members }).catch((error: unknown) => {
    // A hint is not worth a second error.
    if (!(error instanceof CogError)) throw error;
  });
  if (result?.graph === undefined) return undefined;
  const chosen = new Set(
    [...result.graph.values()].map(({ candidate }) => nameKey(candidate.name)),
  );
  if (![...updates.exact.keys()].every((name) => chosen.has(name))) return undefined;
  const edits = [...catalog.members.values()].flatMap((member) => editsOf(saved, member, changes));
  const isUpdate = updates.free === "all" || updates.free.size > 0;
  return commandLine(context, saved, edits, isUpdate ? updates : undefined);
}

function unsavedRequests({ members }: Catalog, saved: Project): Set<Request> {
  return new Set(
    [...members.values()].flatMap(({ local, dependencies }) =>
      dependencies.filter((request) => {
        const [declared, before] = [declarationOf(local, request), savedCog(saved, local)];
        return before && declared && isUnsaved(before, declared);
      }),
    ),
  );
}

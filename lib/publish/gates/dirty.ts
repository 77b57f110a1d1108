// Whether what ships is what was committed, and all of it.

import { realpathSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { isInside, relativePath } from "../../base/files/index.ts";
import { CogError } from "../../base/errors/index.ts";
import { isTable, parseToml } from "../../base/toml/index.ts";
import { gitRoot, shipsIfIgnored } from "../../project/packlist/index.ts";
import { type LocalCog, type Project } from "../../project/index.ts";
import { count, firstOf } from "../../base/text/index.ts";
import {
  Checkouts,
  type FileState,
  ignoredButCommitted,
  incompleteness,
  missingMembers,
  shippedPaths,
  strayManifests,
  type Uncommitted,
  untrackedPaths,
  warnOfIgnored,
} from "../checkout/index.ts";
import type { Batch, Gate, PendingRelease, Problem } from "../model.ts";

type Dirty = (readonly [path: string, state: FileState])[];

/** `--allow-dirty` excuses the user's changes, but not what the checkout never had. */
export const dirtyGate: Gate = (batch) => {
  const { context, project, allowDirty } = batch;
  const checkouts = new Checkouts(project.root.folder, context.home.env);
  return async (pending) => {
    const gaps = await incompleteness(
      checkouts,
      pending.cog,
      pending.draft.files ?? [],
      (warning) => {
        if (allowDirty) context.reporter.warn(warning);
      },
    );
    const ignored = await ignoredButCommitted(checkouts, pending.cog, pending.draft.files);
    warnOfIgnored(pending.cog, ignored, context.reporter);
    try {
      if (batch.resume && pending === batch.releases[0]) await warnOfMembers(batch, checkouts);
      return allowDirty
        ? gaps
        : [...gaps, ...(await changes(pending, project, checkouts, ignored.length > 0))];
    } catch (error) {
      if (!(error instanceof CogError)) throw error;
      return allowDirty ? gaps : [...gaps, error];
    }
  };
};

/** Only a warning: such a folder may hold no cog, or one that is never published. */
async function warnOfMembers({ context, project }: Batch, checkouts: Checkouts): Promise<void> {
  for (const folder of await missingMembers(checkouts, project.root))
    context.reporter.warn(
      `\`${folder}\` matches \`[workspace] members\` but is not checked out, so it is not published`,
    );
}

async function changes(
  pending: PendingRelease,
  project: Project,
  checkouts: Checkouts,
  hasIgnored: boolean,
): Promise<Problem[]> {
  const folder = realpathSync.native(pending.cog.folder);
  if (gitRoot(folder) === undefined) return [];
  const trees = await checkouts.treesFor(folder);
  const status = await checkouts.uncommittedFor(folder);
  const submodules = trees.map(({ root }) => root).filter((root) => isInside(folder, root));
  const untracked: string[][] = [];
  for (const start of [folder, ...submodules])
    untracked.push(await untrackedPaths(start, checkouts.env));
  const { manifest } = pending.cog;
  const pathOf = shippedPaths(
    { folder, cog: manifest.cog, files: pending.draft.files ?? [] },
    trees,
  );
  const deleted = [...status].flatMap(([place, state]): Dirty => {
    const path = state.startsWith("deleted") ? pathOf(place, "file") : undefined;
    return path === undefined ? [] : [[path, state]];
  });
  const dirty = new Map([
    ...hiddenFiles(pending, folder, untracked.flat()),
    ...changedFiles(pending, folder, status),
    ...deleted,
    ...(hasIgnored ? changedIgnoreFiles(folder, status) : []),
    ...strayManifests(folder, pending.cog, trees).map(
      (place) =>
        [
          relativePath(folder, place),
          "untracked, and keeps committed files out of the archive",
        ] as const,
    ),
    ...changedRoot(pending.cog, project, status),
  ]);
  if (dirty.size === 0) return [];
  return [
    {
      code: "uncommitted-changes",
      message: `it has uncommitted changes to ${count(dirty.size, "shipped file")}`,
      causes: firstOf([...dirty].map(([path, state]) => `\`${path}\` is ${state}`)),
      hint: "commit the changes, list what should not ship in `.gitignore`, or pass `--allow-dirty`",
    },
  ];
}

function changedFiles({ cog, draft }: PendingRelease, folder: string, status: Uncommitted): Dirty {
  const manifest = { path: basename(cog.path), source: { file: realpathSync.native(cog.path) } };
  return [manifest, ...(draft.files ?? [])].flatMap(({ path, source }): Dirty => {
    // A link ships as its target, so a change to either counts.
    const [place, state] =
      changeAt(join(folder, path), status) ?? changeAt(source.file, status) ?? [];
    if (place === undefined || state === undefined) return [];
    if (!state.startsWith("a submodule"))
      return [[isInside(folder, place) ? path : relativePath(folder, place), state]];
    // A submodule is named once, and in full if it holds the cog.
    return [[isInside(folder, place) ? relativePath(folder, place) : place, state]];
  });
}

/** Files that only the user's own git settings ignore: they look private, but they would ship. */
function hiddenFiles(pending: PendingRelease, folder: string, untracked: readonly string[]): Dirty {
  const { path: manifestPath, manifest } = pending.cog;
  // If the repository ignores the whole cog, its settings say nothing about single files.
  if (untracked.length === 0 || untracked.includes(join(folder, basename(manifestPath)))) return [];
  const state: FileState = "untracked, and no .gitignore names it";
  const status = new Map(untracked.map((place) => [place, state]));
  const isAskedFor = shipsIfIgnored(manifest.cog);
  return changedFiles(pending, folder, status).filter(([path]) => !isAskedFor(path));
}

/** Those at, above or below the cog. They decide what ships without shipping themselves. */
function changedIgnoreFiles(folder: string, status: Uncommitted): Dirty {
  return [...status]
    .filter(([place]) => basename(place) === ".gitignore")
    .filter(([place]) => isInside(dirname(place), folder) || isInside(folder, place))
    .map(([place, state]) => [relativePath(folder, place), state]);
}

/** Git lists a submodule or a link to a folder in place of the files below it. */
function changeAt(place: string, status: Uncommitted): Dirty[number] | undefined {
  const [state, parent] = [status.get(place), dirname(place)];
  if (state) return [place, state];
  return parent === place ? undefined : changeAt(parent, status);
}

/** The workspace's manifest ships in part, as what a member inherits. */
function changedRoot(
  { folder, path, text }: LocalCog,
  { root }: Project,
  status: Uncommitted,
): Dirty {
  const state = status.get(realpathSync.native(root.path));
  if (state === undefined) return [];
  const written = parseToml({ text, file: path, code: "invalid-manifest" });
  return inherits(written) ? [[relative(folder, root.path), state]] : [];
}

function inherits(value: unknown): boolean {
  return isTable(value) && (value.workspace === true || Object.values(value).some(inherits));
}

// Whether what ships is what was committed.

import { realpathSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { isInside } from "../../base/files/index.ts";
import { CogError } from "../../base/errors/index.ts";
import { parseManifest } from "../../formats/manifest/index.ts";
import { gitRoot, shipsIfIgnored, wouldShip } from "../../project/packlist/index.ts";
import type { Project } from "../../project/index.ts";
import { count, firstOf } from "../../base/text/index.ts";
import type { Gate, PendingRelease } from "../model.ts";
import { type FileState, type Uncommitted, uncommitted, untrackedPaths } from "./git-status.ts";

export const dirtyGate: Gate = ({ context, project, allowDirty }) => {
  const statuses = new Map<string, Promise<Uncommitted | CogError>>();
  return async (pending) => {
    const folder = realpathSync.native(pending.cog.folder);
    const root = allowDirty ? undefined : gitRoot(folder);
    if (root === undefined) return [];
    const lookup = statuses.get(root) ?? uncommitted(root, context.home.env);
    statuses.set(root, lookup);
    const status = await lookup;
    if (status instanceof CogError) return [status];
    const untracked = await untrackedPaths(folder, context.home.env);
    if (untracked instanceof CogError) return [untracked];
    const dirty = new Map([
      ...hiddenFiles(pending, folder, untracked),
      ...changedFiles(pending, folder, status),
      ...deletedFiles(pending, folder, status),
      ...changedRoot(pending, project, status),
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
  };
};

type Dirty = (readonly [path: string, state: FileState])[];

function changedFiles({ cog, draft }: PendingRelease, folder: string, status: Uncommitted): Dirty {
  const manifest = { path: basename(cog.path), source: { file: realpathSync.native(cog.path) } };
  return [manifest, ...(draft.files ?? [])].flatMap(({ path, source }): Dirty => {
    // A link ships as its target, so a change to either counts.
    const state = stateAt(join(folder, path), status) ?? stateAt(source.file, status);
    return state === undefined ? [] : [[path, state]];
  });
}

/** Files that only the user's own git settings ignore: they look private, but they would ship. */
function hiddenFiles(pending: PendingRelease, folder: string, untracked: readonly string[]): Dirty {
  const { path: manifestPath, manifest } = pending.cog;
  // If the repository ignores the whole cog, its settings say nothing about single files.
  if (untracked.length === 0 || untracked.includes(basename(manifestPath))) return [];
  const state: FileState = "untracked, and no .gitignore names it";
  const status = new Map(untracked.map((path) => [join(folder, path), state]));
  const isAskedFor = shipsIfIgnored(manifest.cog);
  return changedFiles(pending, folder, status).filter(([path]) => !isAskedFor(path));
}

/** Git lists a submodule or a link to a folder in place of the files below it. */
function stateAt(place: string, status: Uncommitted): FileState | undefined {
  const parent = dirname(place);
  return status.get(place) ?? (parent === place ? undefined : stateAt(parent, status));
}

function deletedFiles({ cog }: PendingRelease, folder: string, status: Uncommitted): Dirty {
  const ships = wouldShip(folder, cog.manifest.cog);
  return [...status]
    .filter(([place, state]) => state === "deleted" && isInside(folder, place))
    .map(([place, state]) => [relative(folder, place).replaceAll(sep, "/"), state] as const)
    .filter(([path]) => ships(path));
}

/** The workspace's manifest ships in part, as what a member inherits. */
function changedRoot({ cog }: PendingRelease, { root }: Project, status: Uncommitted): Dirty {
  const state = status.get(realpathSync.native(root.path));
  if (state === undefined) return [];
  const { dependencies } = parseManifest(cog.text, cog.path);
  const inherits = dependencies.some(({ source }) => source.kind === "workspace");
  return inherits || Object.keys(cog.inherited).length > 0
    ? [[relative(cog.folder, root.path), state]]
    : [];
}

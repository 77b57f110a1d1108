// An install, from top to bottom. Every command that needs a project's cogs goes through here.

import { dirname } from "node:path";
import { allOrNone, pathInProject, writeAtomic } from "../base/files/index.ts";
import { count, encodeText, type StyledText } from "../base/text/index.ts";
import {
  type LockChange,
  lockChanges,
  type LockedCog,
  type LockFile,
  registriesOf,
  saveLockCopy,
  writeLock,
} from "../formats/lockfile/index.ts";
import type { Project } from "../project/index.ts";
import type { Context } from "../sources/context.ts";
import type { Request } from "../sources/index.ts";
import {
  type CachedArchive,
  type CacheFill,
  fillCompilerCache,
} from "../store/compiler-cache/index.ts";
import { type Link, placeCogs, type Placing } from "../store/link/index.ts";
import { withCatalog } from "./with-catalog.ts";
import { refuseLockChanges, refuseUnusableLock, warnOfIgnored } from "./checks.ts";
import {
  candidatesOf,
  type FeatureChoice,
  type Graph,
  lockedCogs,
  NO_UPDATES,
  resolveGraph,
  selectFeatures,
  type UpdateScope,
} from "./graph/index.ts";
import { findVendored } from "./vendor-folder.ts";

export interface ManifestEdit {
  readonly path: string;
  readonly content: StyledText;
}

interface SyncOptions {
  /**
   * How far to go: `plan` writes nothing, `lock` fetches no archive, `fetch` leaves the links alone.
   * `vendor` is a `fetch` that skips damaged vendored files.
   */
  readonly goal: "plan" | "lock" | "fetch" | "vendor" | "install";
  readonly features: FeatureChoice;
  /** Fail where the lock would have to change. */
  readonly locked?: boolean;
  readonly updates?: UpdateScope;
  /** Default: as the last install did. */
  readonly placing?: Placing;
  /** Saved with the lock, if all goes well. The project must already reflect them. */
  readonly edits?: readonly ManifestEdit[];
}

/** What an install leaves for a project. */
export interface Contents {
  readonly links: readonly Link[];
  /** For the compiler's cache. */
  readonly archives: readonly CachedArchive[];
}

export interface SyncResult extends Contents, CacheFill {
  readonly areCopies: boolean;
  /** All that the lock covers. */
  readonly graph: Graph;
  /** The part that the features enable. */
  readonly selected: Graph;
  readonly changes: readonly LockChange[];
  /** What the lock's file now holds, if there is one. */
  readonly lockText: StyledText | undefined;
}

/** Nothing is written until every check has passed, so a failure leaves manifest, lock and store alone. */
export function syncProject(
  context: Context,
  project: Project,
  lock: LockFile,
  options: SyncOptions,
): Promise<SyncResult> {
  const { goal, features, placing, locked = false, updates = NO_UPDATES, edits = [] } = options;
  const { home, reporter, store } = context;
  const root = project.root.folder;
  const fetches = goal !== "plan" && goal !== "lock";
  const isNeeded = ({ optional, kind }: Request): boolean =>
    fetches && updates === NO_UPDATES && !optional && (features.dev || kind !== "dev");
  if (locked) refuseUnusableLock(lock);

  if (!lock.saved) reporter.explain?.("Locking", `anew, since there is no ${lock.path}`);

  const catalogOptions = { isNeeded, isRenewingVendor: goal === "vendor" };
  return withCatalog(context, project, lock, catalogOptions, async (catalog) => {
    const graph = await resolveGraph(context, catalog, updates, locked);
    const selected = selectFeatures(graph, features, project.current?.manifest.cog.name);
    const needed = fetches ? candidatesOf(selected) : [];
    for (const [id, { candidate }] of graph)
      if (!selected.has(id))
        reporter.explain?.("Skipping", `${candidate.name}, which is not enabled`);
    warnOfIgnored(project, graph, reporter);

    const admissions = await catalog.admit(candidatesOf(graph), needed);
    const cogs = lockedCogs(graph, admissions);
    const changes = lockChanges(lock.cogs, cogs);
    if (locked) refuseLockChanges(lock, changes, reporter);
    const { links, archives } = contentsOf(selected);
    const decided = { graph, selected, changes, links, archives };
    const unplaced = { hasChanged: false, areCopies: false, isCached: false };
    if (goal === "plan") return { ...decided, ...unplaced, lockText: lock.saved };

    // A link that leads out of the project is refused now, before anything is written.
    if (changes.length + edits.length > 0)
      for (const { path } of [lock, ...edits]) pathInProject(root, path);
    await catalog.fetch(needed);

    const stored = catalog.commit(admissions);
    if (fetches) store.recordProject(root);
    reporter.explain?.("Stored", `${count(stored, "new cog")} in ${store.folder}`);

    const placed = goal === "install" ? placeCogs(root, links, { placing, reporter }) : undefined;
    const cached = placed && fillCompilerCache(home.env, archives, reporter);
    if (placed)
      reporter.explain?.("Changed", `${placed.changedLinks} of ${links.length} in target/cogs`);

    const lockText = locked ? lock.saved : save(context, lock, cogs, edits);
    if (lockText) saveLockCopy(home.folder, root, encodeText(lockText));
    reporter.explain?.(lockText === lock.saved ? "Kept" : "Wrote", lock.path);
    if (changes.length > 0 && goal !== "vendor" && findVendored(project.root))
      reporter.warn("the lock has changed; run `cog vendor` to bring the vendored cogs in step");
    const hasChanged = Boolean(stored || placed?.changedLinks || cached?.hasChanged);
    return { ...decided, ...unplaced, ...placed, ...cached, hasChanged, lockText };
  });
}

/** Every cog that another depends on is linked, members included. The compiler mounts registry cogs only. */
function contentsOf(graph: Graph): Contents {
  const used = new Set(
    [...graph.values()].flatMap(({ dependencies }) => dependencies.map(({ id }) => id)),
  );
  const cogs = [...graph].flatMap(([id, { candidate }]) => (used.has(id) ? candidate : []));
  return {
    links: cogs.map(({ name, folder, origin }) => ({
      name,
      folder,
      isRelative: origin.kind === "path",
    })),
    archives: cogs.flatMap(({ name, version, archive }) =>
      archive ? { name, version, checksum: archive.checksum } : [],
    ),
  };
}

function save(
  context: Context,
  lock: LockFile,
  cogs: readonly LockedCog[],
  edits: readonly ManifestEdit[],
): StyledText {
  const root = dirname(lock.path);
  const files = new Map(edits.map(({ path, content }) => [pathInProject(root, path), content]));
  const logKeys = registriesOf(cogs).flatMap((url) => {
    const key = context.logPins(url).forLock;
    return key ? [[url, key] as const] : [];
  });
  return allOrNone([...files.keys()], () => {
    for (const [path, content] of files) writeAtomic(path, encodeText(content));
    return writeLock(lock, cogs, context.reporter, new Map(logKeys));
  });
}

// An install, from top to bottom. Every command that needs a project's cogs goes through here.

import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { pathInProject } from "../base/files/index.ts";
import type { Reporter } from "../base/reporter.ts";
import { count, encodeText, type StyledText } from "../base/text/index.ts";
import {
  type LockChange,
  type LockedCog,
  type LockFile,
  registriesOf,
  saveLockCopy,
  writeLock,
} from "../formats/lockfile/index.ts";
import { chosenMembers, type Project } from "../project/index.ts";
import type { Context } from "../sources/context.ts";
import type { Request } from "../sources/index.ts";
import {
  type CachedArchive,
  type CacheFill,
  fillCompilerCache,
} from "../store/compiler-cache/index.ts";
import {
  type Link,
  placeCogs,
  type Placed,
  type Placing,
  previewCogs,
  rememberLinks,
} from "../store/link/index.ts";
import { withCatalog } from "./with-catalog.ts";
import { checkMemberPatterns, warnOfIgnored } from "./checks.ts";
import { decide } from "./decide.ts";
import {
  candidatesOf,
  type FeatureChoice,
  type Graph,
  NO_UPDATES,
  type UpdateScope,
} from "./graph/index.ts";
import { type ManifestEdit, withEditsSaved } from "./manifest-edits.ts";
import { findVendored } from "./vendor-folder.ts";

const UNPLACED: Placed = { linked: [], unlinked: [], areCopies: false };

interface SyncOptions {
  /**
   * How far to go: `plan` writes nothing, `lock` fetches no archive, `fetch` leaves the links alone.
   * `dry-run` is a `plan` that also finds the links to change, and `vendor` a `fetch` that skips damaged
   * vendored files.
   */
  readonly goal: "plan" | "dry-run" | "lock" | "fetch" | "vendor" | "install";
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

export interface SyncResult extends Contents, CacheFill, Placed {
  /** All that the lock covers; in a run that keeps the lock, it may be no more than `selected`. */
  readonly graph: Graph;
  /** The part that the features enable. */
  readonly selected: Graph;
  /** The entries of the lock. */
  readonly cogs: readonly LockedCog[];
  readonly changes: readonly LockChange[];
  /** The names of the selected cogs that the store did not have. */
  readonly absent: readonly string[];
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
  const fetches = goal === "fetch" || goal === "vendor" || goal === "install";
  const members = chosenMembers(project, features);
  const chosen = members && new Set(members.map(({ manifest }) => manifest.cog.name));
  const isNeeded = ({ optional, kind, askedBy }: Request): boolean =>
    fetches &&
    updates === NO_UPDATES &&
    !optional &&
    (features.dev || kind !== "dev") &&
    (chosen?.has(askedBy) ?? true);
  checkMemberPatterns(project, lock, locked, reporter);

  if (!lock.saved) reporter.explain?.("Locking", `anew, since there is no ${lock.path}`);

  const catalogOptions = { isNeeded, isRenewingVendor: goal === "vendor" };
  return withCatalog(context, project, lock, catalogOptions, async (catalog) => {
    const hasEdits = edits.length > 0;
    const task = { context, catalog, project, lock, features, updates, locked, fetches, hasEdits };
    const { graph, selected, needed, admissions, cogs, changes, keepsLock } = await decide(task);
    if (reporter.explain) explainSkipped(cogs, selected, reporter);
    warnOfIgnored(project, cogs, reporter);
    const { links, archives } = contentsOf(selected);
    const absent = candidatesOf(selected).flatMap(({ name, checksum }) =>
      checksum && !existsSync(store.entryFolder(checksum)) ? name : [],
    );
    const decided = { graph, selected, cogs, changes, absent, links, archives };
    const unchanged = { ...UNPLACED, hasChanged: false, isCached: false, lockText: lock.saved };
    if (goal === "plan") return { ...decided, ...unchanged };
    if (goal === "dry-run")
      return { ...decided, ...unchanged, ...previewCogs(root, links, { placing, reporter }) };

    const changesFiles = changes.length + edits.length > 0;
    // A link that leads out of the project is refused now, before anything is written.
    if (changesFiles) for (const { path } of [lock, ...edits]) pathInProject(root, path);
    await catalog.fetch(needed);

    const stored = catalog.commit(admissions);
    if (fetches) store.recordProject(root);
    reporter.explain?.("Stored", `${count(stored, "new cog")} in ${store.folder}`);

    const restoreLinks = goal === "install" && changesFiles ? rememberLinks(root) : undefined;
    const placed = goal === "install" ? placeCogs(root, links, { placing, reporter }) : undefined;
    const cached = placed && fillCompilerCache(home.env, archives, reporter);
    const changedLinks = placed ? placed.linked.length + placed.unlinked.length : 0;
    if (placed) reporter.explain?.("Changed", `${changedLinks} of ${links.length} in target/cogs`);

    const lockText = keepsLock ? lock.saved : save(context, lock, cogs, edits, restoreLinks);
    if (lockText) saveLockCopy(home.folder, root, encodeText(lockText));
    reporter.explain?.(lockText === lock.saved ? "Kept" : "Wrote", lock.path);
    if (changes.length > 0 && goal !== "vendor" && findVendored(project.root))
      reporter.warn("the lock has changed; run `cog vendor` to bring the vendored cogs in step");
    const hasChanged = Boolean(stored || changedLinks || cached?.hasChanged);
    return { ...decided, ...unchanged, ...placed, ...cached, hasChanged, lockText };
  });
}

function explainSkipped(cogs: readonly LockedCog[], selected: Graph, reporter: Reporter): void {
  const names = new Set([...selected.values()].map(({ candidate }) => candidate.name));
  for (const { name } of cogs)
    if (!names.has(name)) reporter.explain?.("Skipping", `${name}, which is not enabled`);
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
  onFailure: (() => void) | undefined,
): StyledText {
  const logKeys = registriesOf(cogs).flatMap((url) => {
    const key = context.logPins(url).forLock;
    return key ? [[url, key] as const] : [];
  });
  try {
    return withEditsSaved(dirname(lock.path), edits, () =>
      writeLock(lock, cogs, context.reporter, new Map(logKeys)),
    );
  } catch (error) {
    onFailure?.();
    throw error;
  }
}

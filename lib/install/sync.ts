import { dirname } from "node:path";
import type { Context } from "../sources/context.ts";
import { allOrNone, pathInProject, writeAtomic } from "../base/files/index.ts";
import {
  type FeatureChoice,
  type Graph,
  graphAsSeen,
  lockedCogs,
  lockedError,
  type UpdateScope,
  NO_UPDATES,
  resolveGraph,
  selectFeatures,
} from "./graph/index.ts";
import { type Link, placeCogs, type Placed, type Placing, readLinks } from "../store/link/index.ts";
import {
  type LockChange,
  lockChanges,
  type LockedCog,
  type LockFile,
  saveLockCopy,
  warnOfMissingTables,
  writeLock,
} from "../formats/lockfile/index.ts";
import { nameKey } from "../formats/names.ts";
import type { Project } from "../project/index.ts";
import type { Catalog } from "../sources/index.ts";
import type { Staging } from "../store/index.ts";
import { mapLimited } from "../base/tasks/index.ts";
import { encodeText, firstOf, type StyledText } from "../base/text/index.ts";
import { withCatalog } from "./catalog.ts";
import { archivesOf, type CacheFill, fillCompilerCache, NOTHING_CACHED } from "./compiler-cache.ts";
import { findVendored } from "./vendor-folder.ts";

const DOWNLOADS_AT_ONCE = 32;
const NOTHING_PLACED: Placed = { changedLinks: 0, areCopies: false };
const FORM_PROBLEMS = {
  conflicted: "it has git conflict markers, which an install would repair",
  verum:
    "it was written by the `verum` command, without cog's pins, which an install would restore",
} as const;

export interface ManifestEdit {
  readonly path: string;
  readonly content: StyledText;
}

interface SyncOptions {
  /**
   * How far to go: `plan` writes nothing, `lock` fetches no archive, `fetch` leaves the links alone.
   * `vendor` is a `fetch` that bears with damaged vendored files.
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

export interface SyncResult extends Placed {
  /** All that the lock covers. */
  readonly graph: Graph;
  /** The part that the features enable. */
  readonly selected: Graph;
  readonly links: readonly Link[];
  readonly changes: readonly LockChange[];
  /** Whether some cog had to be put into the store. */
  readonly hasStored: boolean;
  readonly cached: CacheFill;
  /** What the lock's file now holds, if there is one. */
  readonly lockText: StyledText | undefined;
}

type Choice = Pick<SyncResult, "graph" | "selected">;

/** Nothing is written until every check has passed, so a failure leaves manifest, lock and store alone. */
export function syncProject(
  context: Context,
  project: Project,
  lock: LockFile,
  options: SyncOptions,
): Promise<SyncResult> {
  const { goal, placing, locked = false, updates = NO_UPDATES, edits = [] } = options;
  const root = project.root.folder;
  if (locked && lock.saved === undefined) throw lockedError([`there is no ${lock.path}`]);
  if (locked && lock.form !== "current") throw lockedError([FORM_PROBLEMS[lock.form]]);
  context.store.assumeWhole(readLinks(root).values());
  const fetches = goal !== "plan" && goal !== "lock";
  const withSelection = (graph: Graph): Choice => ({
    graph,
    selected: selectFeatures(graph, options.features, project.current?.manifest.cog.name),
  });
  const choose = async (catalog: Catalog): Promise<Choice> => {
    const seen = updates === NO_UPDATES && (await graphAsSeen(catalog));
    const atHand = seen && withSelection(seen);
    if (atHand && [...atHand.selected.values()].every(({ candidate }) => !candidate.fetch))
      return atHand;
    if (fetches && updates === NO_UPDATES)
      catalog.prefetcher.archivesFor(
        ({ optional, kind }) => !optional && (options.features.dev || kind !== "dev"),
      );
    return withSelection(await resolveGraph(context, catalog, updates, locked));
  };
  const sync = async (catalog: Catalog, staging: Staging): Promise<SyncResult> => {
    const { graph, selected } = await choose(catalog);
    if (fetches)
      await catalog.prefetcher.archivesOf([...selected.values()].map(({ candidate }) => candidate));
    warnOfUnusedPatches(context, project, graph);
    warnOfSystemLibraries(context, project);
    const cogs = await lockedCogs(graph);
    const changes = lockChanges(lock.cogs, cogs);
    if (locked && changes.length > 0) throw lockedError(changes.map(describeRefusedChange));
    if (locked) checkCompilerTables(context, lock);
    const links = linksOf(selected);
    const result = {
      graph,
      selected,
      links,
      changes,
      hasStored: false,
      cached: NOTHING_CACHED,
      ...NOTHING_PLACED,
      lockText: lock.saved,
    };
    if (goal === "plan") return result;
    if (fetches) await fetchAll(context, selected);
    staging.commit();
    if (fetches) context.store.recordProject(root);
    const placed =
      goal === "install"
        ? placeCogs(root, links, { placing, reporter: context.reporter })
        : NOTHING_PLACED;
    const lockText = locked ? lock.saved : save(context, lock, cogs, edits);
    if (lockText) saveLockCopy(context.home.folder, root, encodeText(lockText));
    const cached =
      goal === "install" ? fillCompilerCache(context, archivesOf(selected)) : NOTHING_CACHED;
    if (changes.length > 0 && goal !== "vendor" && findVendored(project.root))
      context.reporter.warn(
        "the lock has changed; run `cog vendor` to bring the vendored cogs in step",
      );
    return { ...result, ...placed, hasStored: context.store.hasStored, cached, lockText };
  };
  return withCatalog(context, project, lock, sync, goal === "vendor");
}

/** The compiler would build what its own tables say, whatever was checked here. */
function checkCompilerTables({ reporter }: Context, lock: LockFile): void {
  warnOfMissingTables(lock, reporter);
  if (lock.mismatches.length === 0) return;
  const cause = "the compiler's tables in it disagree with its `[[cog]]` tables or the manifest:";
  throw lockedError([cause, ...firstOf(lock.mismatches)]);
}

function warnOfUnusedPatches(
  { reporter }: Context,
  { root, members }: Project,
  graph: Graph,
): void {
  for (const { path, manifest } of members) {
    if (path !== root.path && manifest.patches.length > 0)
      reporter.warn(`\`[patch]\` in ${path} is ignored: it belongs in ${root.path}`);
  }
  for (const { name } of root.manifest.patches) {
    const isUsed = [...graph.values()].some(
      ({ candidate }) => nameKey(candidate.name) === nameKey(name),
    );
    if (!isUsed)
      reporter.warn(`the patch for \`${name}\` is not used: nothing depends on that cog`);
  }
}

function warnOfSystemLibraries({ reporter }: Context, { members }: Project): void {
  for (const { path, manifest } of members)
    for (const name of manifest.systemLibraries)
      reporter.warn(
        `\`${name}\` in ${path} is a system library, which cog neither installs nor links; plain \`verum\` refuses its \`ffi\` key, and \`cog build\` leaves it out`,
      );
}

export async function fetchAll({ reporter, offline }: Context, graph: Graph): Promise<void> {
  const fetches = [...graph.values()].flatMap(({ candidate }) => candidate.fetch ?? []);
  if (fetches.length === 0) return;
  const progress = offline ? undefined : reporter.progress("Fetching", fetches.length, "cog");
  try {
    await mapLimited(fetches, DOWNLOADS_AT_ONCE, async (fetch) => {
      await fetch();
      progress?.advance();
    });
  } finally {
    progress?.finish();
  }
}

/** Every cog that another depends on, members included. */
function linksOf(graph: Graph): Link[] {
  const used = new Set(
    [...graph.values()].flatMap(({ dependencies }) => dependencies.map(({ id }) => id)),
  );
  return [...graph]
    .filter(([id]) => used.has(id))
    .map(([, { candidate }]) => ({
      name: candidate.name,
      folder: candidate.folder,
      isRelative: candidate.origin.kind === "path",
    }));
}

function save(
  { reporter }: Context,
  lock: LockFile,
  cogs: readonly LockedCog[],
  edits: readonly ManifestEdit[],
): StyledText {
  const root = dirname(lock.path);
  const files = new Map(edits.map(({ path, content }) => [pathInProject(root, path), content]));
  return allOrNone([...files.keys()], () => {
    for (const [path, content] of files) writeAtomic(path, encodeText(content));
    return writeLock(lock, cogs, reporter);
  });
}

function describeRefusedChange({ name, before, after }: LockChange): string {
  if (after === undefined) return `\`${name}\` is locked, but no longer needed`;
  return before
    ? `\`${name}\` would move from ${before.version} to ${after.version}`
    : `\`${name}\` is not in the lock`;
}

// Leaving a fingerprint after a full install, and placing its contents in another checkout.

import { existsSync, readdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { messageOf } from "../../base/errors/index.ts";
import { ifAllowed, markOf, removeLeftovers, writeAtomic } from "../../base/files/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { tryLock, trySharedLock } from "../../base/tasks/index.ts";
import { encodeText } from "../../base/text/index.ts";
import {
  LOCK_NAME,
  registriesOf,
  savedLockPath,
  saveLockCopy,
} from "../../formats/lockfile/index.ts";
import { nameKey } from "../../formats/names.ts";
import { homeFolder } from "../../project/home/index.ts";
import type { Project } from "../../project/index.ts";
import type { Context } from "../../sources/context.ts";
import {
  cachedArchivePath,
  compilerCacheFolder,
  fillCompilerCache,
} from "../../store/compiler-cache/index.ts";
import {
  isWholeEntry,
  projectRecordPath,
  readRecord,
  storeFolder,
  treeFolders,
  writeProjectRecord,
} from "../../store/index.ts";
import { cogsFolder, type Link, linkCogs } from "../../store/link/index.ts";
import { candidatesOf } from "../graph/index.ts";
import { type SyncResult, vendorDir, vendorFolder } from "../index.ts";
import {
  areUnchanged,
  bootId,
  type Fingerprint,
  type Invocation,
  type Mark,
  readKey,
  slotOf,
} from "./fingerprint.ts";

const MOST_CHECKOUTS = 16;

type Finish = (context: Context, project: Project, result: SyncResult) => string | undefined;

/**
 * Call it before the install reads anything, so that a change during it shows. Call what it returns after
 * an install that warned of nothing. That leaves a fingerprint, or returns why it cannot.
 */
export function startFingerprint(invocation: Invocation): Finish {
  const key = readKey(invocation);
  return (context, { root }, { graph, links, archives, areCopies, lockText }) => {
    const cogs = candidatesOf(graph);
    const kinds = new Set(cogs.map(({ origin }) => origin.kind));
    if (root.folder !== invocation.folder)
      return "the command was started below the project's root";
    if (root.manifest.workspace || kinds.has("path")) return "other manifests take part";
    if (kinds.has("git") && !context.trust.isEmpty) return "git checks signatures";
    if (areCopies) return "copies can be edited";
    if (!lockText || !existsSync(join(root.folder, LOCK_NAME))) return `there is no ${LOCK_NAME}`;
    if (!key || key !== readKey(invocation))
      return "the manifest or the settings changed meanwhile";
    const vendor = relative(root.folder, vendorFolder(vendorDir(root)));
    const vendored = (ifAllowed(() => readdirSync(vendor)) ?? []).map((name) => join(vendor, name));
    const entries = cogs.flatMap(({ checksum }) =>
      checksum ? context.store.entryFolder(checksum) : [],
    );
    const indexed = cogs.flatMap(({ name, origin }): Mark[] => {
      if (origin.kind !== "registry") return [];
      const cache = context.indexCache(origin.url);
      return [[cache.pathOf(nameKey(name)), cache.markOf(nameKey(name)) ?? "unwritten"]];
    });
    const logKeys = registriesOf(cogs).map((url) => context.logPins(url).path);
    const inputs = [
      ...marksOf(
        [vendor, ...vendored, ...entries, ...links.flatMap(foldersOf), ...logKeys],
        "portable",
      ),
      ...indexed,
    ];
    const outputs = archiveMarks(invocation, archives);
    writeFingerprint(
      invocation,
      { key, inputs, links, archives, outputs, checkouts: {} },
      encodeText(lockText),
    );
    return undefined;
  };
}

/** The last stage of a full install, for the same contents. Whatever stands in its way is left to the full install. */
export async function placeAgain(
  invocation: Invocation,
  { found: fingerprint, lock }: { found: Fingerprint; lock: Buffer },
  reporter: Reporter,
): Promise<{ hasChanged: boolean } | string> {
  const { folder, env } = invocation;
  const [home, store] = [homeFolder(env), storeFolder(homeFolder(env))];
  const unlocks = await Promise.all(
    [tryLock(folder), trySharedLock(store)].map((taking) => taking.catch(() => undefined)),
  );
  try {
    if (unlocks.includes(undefined)) return "another command holds the project or the store";
    const damaged = fingerprint.links.find((link) => !isWholeEntry(dirname(link.folder)));
    if (damaged) return `the store's \`${damaged.name}\` is damaged`;
    writeProjectRecord(store, folder);
    const { linked, unlinked } = linkCogs(folder, fingerprint.links);
    // Only now, since linking has checked where `target` leads.
    for (const written of [folder, cogsFolder(folder)]) removeLeftovers(written);
    saveLockCopy(home, folder, lock);
    const { archives } = fingerprint;
    const cached = areUnchanged(fingerprint.outputs)
      ? undefined
      : fillCompilerCache(env, archives, reporter);
    const outputs = cached ? archiveMarks(invocation, archives) : fingerprint.outputs;
    if (cached?.isCached !== false) writeFingerprint(invocation, { ...fingerprint, outputs }, lock);
    return { hasChanged: linked.length + unlinked.length > 0 || Boolean(cached?.hasChanged) };
  } catch (error) {
    return messageOf(error);
  } finally {
    for (const unlock of unlocks) unlock?.();
  }
}

/** Best effort. Call it once every entry was seen whole, and all is in place. */
function writeFingerprint(
  invocation: Invocation,
  decided: Omit<Fingerprint, "checked">,
  lock: Buffer,
): void {
  const { folder, env } = invocation;
  const home = homeFolder(env);
  const own = [
    cogsFolder(folder),
    projectRecordPath(storeFolder(home), folder),
    savedLockPath(home, folder),
  ];
  const others = Object.entries(decided.checkouts).slice(1 - MOST_CHECKOUTS);
  const fingerprint: Fingerprint = {
    ...decided,
    checked: { boot: bootId(), time: Date.now() },
    checkouts: { ...Object.fromEntries(others), [folder]: marksOf(own, "exact") },
  };
  const bytes = Buffer.concat([Buffer.from(`${JSON.stringify(fingerprint)}\n`), lock]);
  ifAllowed(() => writeAtomic(slotOf(invocation, decided.key, lock), bytes, { disposable: true }));
}

/** A stored file is read-only, so an editor has to replace it, which changes its folder as an added file does. */
function foldersOf({ folder }: Link): string[] {
  const record = readRecord(dirname(folder));
  return record ? [...treeFolders(record)].map((below) => `${folder}/${below}`) : [];
}

function archiveMarks({ env }: Invocation, archives: Fingerprint["archives"]): Mark[] {
  const cache = compilerCacheFolder(env);
  return marksOf(
    archives.map((archive) => cachedArchivePath(cache, archive)),
    "exact",
  );
}

function marksOf(paths: readonly string[], kind: "portable" | "exact"): Mark[] {
  return paths.map((path) => [path, markOf(path, kind)]);
}

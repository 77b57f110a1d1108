import { readdirSync } from "node:fs";
import { join } from "node:path";
import {
  cacheArchive,
  cachedArchivePath,
  compilerCacheFolder,
} from "../../store/compiler-cache/index.ts";
import { readLimited, removeLeftovers } from "../../base/files/index.ts";
import { type Environment, homeFolder } from "../../project/home/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { linkAfresh } from "../../store/link/index.ts";
import { saveLockCopy } from "../../formats/lockfile/index.ts";
import {
  type Inputs,
  type Invocation,
  type Mark,
  markOfStats,
  rivalMarks,
  writeStamp,
} from "../stamp/index.ts";
import { archiveFile, isWholeTree, storeFolder, writeProjectRecord } from "../../store/index.ts";
import { trySharedLock, tryLock } from "../../base/tasks/index.ts";
import { recall } from "./memory.ts";

const MANIFEST_OR_LOCK = /^verum\.(?:toml|lock)$/i;
/** With either, the manifest and the lock do not decide alone what is done. */
const NOT_BARE = /^(?:target|vendor)$/i;

/**
 * Links what this very command linked for the same manifest and lock, if every entry is still whole,
 * and answers how many. Whatever stands in the way is left to the full install, which can explain it.
 */
export async function replayInstall(
  env: Environment,
  invocation: Invocation,
): Promise<number | undefined> {
  const releases = await Promise.all(
    [tryLock(invocation.folder), trySharedLock(storeFolder(homeFolder(env)))].map((taking) =>
      taking.catch(() => undefined),
    ),
  );
  try {
    return releases.includes(undefined) ? undefined : replay(env, invocation);
  } catch {
    return undefined;
  } finally {
    for (const release of releases) release?.();
  }
}

function replay(env: Environment, invocation: Invocation): number | undefined {
  const home = homeFolder(env);
  const { folder } = invocation;
  const names = readdirSync(folder);
  if (names.some((name) => NOT_BARE.test(name))) return undefined;
  const paths = names
    .filter((name) => MANIFEST_OR_LOCK.test(name))
    .map((name) => join(folder, name));
  const rivals = rivalMarks(folder, paths);
  const contents: Inputs["contents"] = paths.map((path) => [
    path,
    readLimited(path, LIMITS.lockBytes)?.toString("latin1") ?? "",
  ]);
  const outcome = recall(home, invocation, contents);
  if (!outcome?.links.every(([, tree]) => isWholeTree(tree))) return undefined;
  const { marks, links, archives } = outcome;
  const [store, cache] = [storeFolder(home), compilerCacheFolder(env)];
  const cached = archives.map((archive): Mark => {
    const [path, { checksum }] = [cachedArchivePath(cache, archive), archive];
    return [path, markOfStats(cacheArchive(path, archiveFile(store, checksum), checksum).stats)];
  });
  for (const [path, bytes] of contents)
    if (/\.lock$/i.test(path)) saveLockCopy(home, folder, Buffer.from(bytes, "latin1"));
  removeLeftovers(folder);
  writeProjectRecord(store, folder);
  linkAfresh(folder, links);
  writeStamp(invocation, { contents, marks: [...marks, ...rivals, ...cached], links });
  return links.length;
}

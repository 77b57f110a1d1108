// Finding and checking a fingerprint. The launcher runs this before it loads anything else.

import { readdirSync, readFileSync } from "node:fs";
import { uptime } from "node:os";
import { dirname, join, relative } from "node:path";
import { ifAllowed, markOf, readLimited } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { LOCK_NAME } from "../../formats/lockfile/index.ts";
import { isManifestName } from "../../formats/manifest/index.ts";
import { type Environment, homeFolder } from "../../project/home/index.ts";
import type { Contents } from "../index.ts";

const FORMAT = 5;
/** A fingerprint replaces another in one of this many files, so the cache needs no clean-up. */
const SLOTS = 256;

export interface Invocation {
  readonly folder: string;
  readonly env: Environment;
  /** The version of cog, and the arguments that decide anything. */
  readonly args: readonly string[];
}

/** A path, relative to the project if it is inside, with its state. */
export type Mark = readonly [path: string, mark: string];

export interface Fingerprint extends Contents {
  /** From `readKey`. The lock's bytes follow the fingerprint in its file. */
  readonly key: string;
  /** What else was read: the store's entries and their folders, the index cache, the logs' keys and the vendor folder. */
  readonly inputs: readonly Mark[];
  /** When every linked file was last seen whole. */
  readonly checked: { readonly boot: string; readonly time: number };
  /** The archives in the compiler's cache. */
  readonly outputs: readonly Mark[];
  /** By project folder, what was written for it. */
  readonly checkouts: Readonly<Record<string, readonly Mark[]>>;
}

/** The fingerprint of an earlier install that read just what this one would, or else why there is none. */
export function lookUp(invocation: Invocation): { found: Fingerprint; lock: Buffer } | string {
  const unknown = "no install with this manifest, lock, command and settings is on record";
  try {
    const key = readKey(invocation);
    const lock = readLimited(join(invocation.folder, LOCK_NAME), LIMITS.lockBytes);
    if (key === undefined || lock === undefined) return unknown;
    const saved = readFileSync(slotOf(invocation, key, lock));
    const end = saved.indexOf("\n");
    if (!saved.subarray(end + 1).equals(lock)) return unknown;
    const found = JSON.parse(saved.toString("utf8", 0, end)) as Fingerprint;
    if (found.key !== key) return unknown;
    const changed = found.inputs.find(([path, mark]) => markOf(path, "portable") !== mark);
    return changed ? `${changed[0]} has changed` : { found, lock };
  } catch {
    // The full install can say what is wrong with a lock, and replaces a damaged fingerprint.
    return unknown;
  }
}

/** Whether all that the install wrote for `folder` is as it left it. A power loss may have emptied any file. */
export function isInPlace({ checked, outputs, checkouts }: Fingerprint, folder: string): boolean {
  const isSameBoot = checked.boot === bootId() && Date.now() - checked.time < uptime() * 1000;
  const own = checkouts[folder];
  return isSameBoot && own !== undefined && areUnchanged(own) && areUnchanged(outputs);
}

export function areUnchanged(marks: readonly Mark[]): boolean {
  return marks.every(([path, mark]) => markOf(path, "exact") === mark);
}

/** Linux's random ID of this boot, which tells boots apart even on a machine whose clock is reset. */
export function bootId(): string {
  return ifAllowed(() => readFileSync("/proc/sys/kernel/random/boot_id", "latin1")) ?? "";
}

/**
 * The settings, the project's manifest and each one above it, which may claim it as a member. It names no
 * project folder, so it is the same for every checkout. `undefined` if a manifest cannot be read.
 */
export function readKey({ folder, env, args }: Invocation): string | undefined {
  const { VERUM_REGISTRY, HOME, USERPROFILE, XDG_CACHE_HOME, LOCALAPPDATA } = env;
  const home = homeFolder(env);
  const key = [FORMAT, args, home, VERUM_REGISTRY, HOME, USERPROFILE, XDG_CACHE_HOME, LOCALAPPDATA];
  try {
    for (let above = folder, below; above !== below; [above, below] = [dirname(above), above])
      for (const name of ifAllowed(() => readdirSync(above)) ?? []) {
        if (!isManifestName(name)) continue;
        const bytes = readLimited(join(above, name), LIMITS.manifestBytes);
        key.push(relative(above, folder), name, bytes?.toString("latin1"));
      }
  } catch {
    return undefined;
  }
  return JSON.stringify([...key, markOf(join(home, "config.toml"), "exact")]);
}

export function slotOf({ env }: Invocation, key: string, lock: Buffer): string {
  let slot = lock.length;
  for (const byte of Buffer.from(key)) slot = (slot * 31 + byte) % 65_521;
  return join(
    homeFolder(env),
    "cache/cog-v1/installs",
    (slot % SLOTS).toString(16).padStart(2, "0"),
  );
}

// Finding and checking a fingerprint. The launcher runs this before it loads anything else.

import { readdirSync, readFileSync } from "node:fs";
import { uptime } from "node:os";
import { dirname, join, relative } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { ifAllowed, markOf, readLimited } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { type Environment, homeFolder } from "../../project/home/index.ts";
import type { Contents } from "../place.ts";

const FORMAT = 3;
/** Fingerprints share so many files, which bounds their number without any clean-up. */
const SLOTS = 256;

export interface Invocation {
  readonly folder: string;
  readonly env: Environment;
  /** The version of cog, and the arguments that decide anything. */
  readonly args: readonly string[];
}

/** A path, relative to the project if it is inside, with its state. */
export type Mark = readonly [path: string, mark: string];

/** All that is read before resolution. It names no project folder, so it is the same for every checkout. */
export interface Key {
  readonly settings: string;
  /** The bytes of the project's manifest and of each one above it, which may claim it as a member. */
  readonly manifests: string;
  readonly lock: string;
}

export interface Fingerprint extends Contents {
  readonly key: Key;
  /** What else was read: entries of the store and of the index cache, and the vendor folder. */
  readonly inputs: readonly Mark[];
  /** When every linked file was last seen whole. */
  readonly checked: { readonly boot: string; readonly time: number };
  /** The archives in the compiler's cache. */
  readonly outputs: readonly Mark[];
  /** By project folder, what was written for it. */
  readonly checkouts: Readonly<Record<string, readonly Mark[]>>;
}

/** The fingerprint of an earlier install that read just what this one would, or else why there is none. */
export function lookUp(invocation: Invocation): Fingerprint | string {
  const unknown = "no install with this manifest, lock, command and settings is on record";
  try {
    const key = readKey(invocation);
    const found = JSON.parse(readFileSync(slotOf(invocation, key), "utf8")) as Fingerprint;
    if (!isDeepStrictEqual(found.key, key)) return unknown;
    const changed = found.inputs.find(([path, mark]) => markOf(path, "portable") !== mark);
    return changed ? `${changed[0]} has changed` : found;
  } catch {
    // The full install can say what is wrong with a file, and replaces a damaged fingerprint.
    return unknown;
  }
}

/** Whether all that the install wrote for `folder` is as it left it. A power loss may have emptied any file. */
export function isInPlace({ checked, outputs, checkouts }: Fingerprint, folder: string): boolean {
  const isSameBoot = checked.boot === bootId() && Date.now() - checked.time < uptime() * 1000;
  const own = checkouts[folder];
  const isAsLeft = ([path, mark]: Mark): boolean => markOf(path, "exact") === mark;
  return isSameBoot && own !== undefined && own.every(isAsLeft) && outputs.every(isAsLeft);
}

/** Linux names each boot, which holds even where the clock restarts. */
export function bootId(): string {
  return ifAllowed(() => readFileSync("/proc/sys/kernel/random/boot_id", "latin1")) ?? "";
}

export function readKey({ folder, env, args }: Invocation): Key {
  const { VERUM_REGISTRY, HOME, USERPROFILE, XDG_CACHE_HOME, LOCALAPPDATA } = env;
  const home = homeFolder(env);
  const places = [home, VERUM_REGISTRY, HOME, USERPROFILE, XDG_CACHE_HOME, LOCALAPPDATA];
  let manifests = "";
  for (let above = folder; ; above = dirname(above)) {
    const found = readFiles(above, /^verum\.toml$/i);
    if (found) manifests += `\0${relative(above, folder)}\0${found}`;
    if (above === dirname(above)) break;
  }
  const settings = JSON.stringify([
    FORMAT,
    args,
    places,
    markOf(join(home, "config.toml"), "exact"),
  ]);
  return { settings, manifests, lock: readFiles(folder, /^verum\.lock$/i) };
}

export function slotOf({ env }: Invocation, { settings, manifests, lock }: Key): string {
  let slot = lock.length;
  for (const byte of Buffer.from(settings + manifests)) slot = (slot * 31 + byte) % 65_521;
  return join(
    homeFolder(env),
    "cache/cog-v1/installs",
    (slot % SLOTS).toString(16).padStart(2, "0"),
  );
}

/** Each matching file's name and size, then its bytes, one character each. */
function readFiles(folder: string, pattern: RegExp): string {
  const names = (ifAllowed(() => readdirSync(folder)) ?? []).filter((name) => pattern.test(name));
  const files = names.sort().map((name) => {
    const bytes = readLimited(join(folder, name), LIMITS.lockBytes);
    return `${name} ${bytes?.length}\n${bytes?.toString("latin1")}`;
  });
  return files.join("");
}

import * as fs from "node:fs";
import { dirname } from "node:path";
import { CogError, systemCode } from "../errors/index.ts";
import { refuseBrokenLink } from "./broken-link.ts";
import { temporaryName } from "./leftovers.ts";
import { handOver, keepGroup, makeFolder } from "./owner.ts";
import { ifExists } from "./read.ts";
import { isRefusal, retrying } from "./refusals.ts";
import { removeFile } from "./remove.ts";
import { renamePath } from "./rename.ts";

interface AtomicOptions {
  /** Default: the mode of the file that is replaced. */
  readonly mode?: number;
  /** Leave a file that exists alone. */
  readonly keepExisting?: boolean;
  /** Skip the flush to disk, for a cache whose reader checks it. */
  readonly disposable?: boolean;
  /** Write through a link at `path`. Only for the user's own files in the home. */
  readonly followLink?: boolean;
}

/** Folders in which a refusal outlasted the wait. A cache writes many files, and must not wait for each. */
const refusingFolders = new Map<string, unknown>();

/**
 * Readers see the old file or the whole new one, which keeps the old one's owner, group and mode.
 * Another hard link keeps the old contents. In a project, `path` comes from `checkout.ts`.
 */
export function writeAtomic(
  path: string,
  data: string | Uint8Array,
  options: AtomicOptions = {},
): void {
  if (options.followLink) refuseBrokenLink(path);
  const target = (options.followLink && ifExists(() => fs.realpathSync.native(path))) || path;
  const old = ifExists(() => fs.statSync(target));
  if (old && !old.isFile()) {
    const kind = old.isDirectory() ? "a folder" : "a device or a pipe";
    throw new CogError("not-a-file", `${path} is ${kind}, not a file`);
  }
  const mode = options.mode ?? (old && old.mode & 0o777);
  const folder = dirname(target);
  if (options.disposable && refusingFolders.has(folder)) throw refusingFolders.get(folder);
  const temporary = temporaryName(target);
  makeFolder(folder);
  try {
    const file = fs.openSync(temporary, "wx", mode);
    try {
      if (old) keepGroup(file, old);
      if (mode !== undefined) fs.fchmodSync(file, mode);
      fs.writeFileSync(file, data);
      if (!options.disposable) fs.fsyncSync(file);
    } finally {
      fs.closeSync(file);
    }
    if (options.keepExisting) linkUnlessPresent(temporary, target);
    else renamePath(temporary, target);
  } catch (error) {
    if (isRefusal(error)) refusingFolders.set(folder, error);
    throw error;
  } finally {
    removeFile(temporary);
  }
  if (!options.disposable) syncFolder(folder);
}

/** Makes a rename in `folder` survive a power loss. Windows cannot, and does not need to. */
export function syncFolder(folder: string): void {
  if (process.platform === "win32") return;
  const handle = fs.openSync(folder, "r");
  try {
    fs.fsyncSync(handle);
  } finally {
    fs.closeSync(handle);
  }
}

function linkUnlessPresent(existing: string, target: string): void {
  handOver(existing, target);
  try {
    retrying(() => fs.linkSync(existing, target));
  } catch (error) {
    if (systemCode(error) !== "EEXIST") throw error;
  }
}

import type { SyncResult } from "../../lib/install/index.ts";
import {
  formatSource,
  type LockChange,
  type LockFile,
  type Pin,
} from "../../lib/formats/lockfile/index.ts";
import { compareVersions } from "../../lib/resolver/index.ts";
import { count } from "../../lib/base/text/index.ts";
import { showLinks } from "./links.ts";
import { reporter } from "./reporter.ts";

const SHORT_COMMIT = 8;

/** A version, with its source unless that is a registry. */
function describePin(pin: Pin): string {
  if (pin.origin.kind === "registry") return pin.version;
  return `${pin.version} (${formatSource({ ...pin, commit: pin.commit?.slice(0, SHORT_COMMIT) })})`;
}

export function showChange({ name, before, after }: LockChange): void {
  if (before && after) {
    const verb = compareVersions(after.version, before.version) < 0 ? "Downgrading" : "Updating";
    reporter.status(verb, `${name} ${describePin(before)} -> ${describePin(after)}`);
  } else if (after) reporter.status("Locking", `${name} ${describePin(after)}`);
  else if (before) reporter.status("Dropping", `${name} ${describePin(before)}`);
}

/** A first lock gets one line; after that every change is worth its own. */
export function showLockChanges(before: LockFile, { changes }: SyncResult): void {
  if (before.saved === undefined) reporter.status("Locked", count(changes.length, "cog"));
  else changes.forEach(showChange);
}

export function showInstall(before: LockFile, result: SyncResult): void {
  showLockChanges(before, result);
  showLinks(result.links.length, result.hasChanged);
}

import type { SyncResult } from "../../lib/install/index.ts";
import {
  formatSource,
  type LockChange,
  type LockFile,
  type Pin,
} from "../../lib/formats/lockfile/index.ts";
import { compareVersions } from "../../lib/resolver/index.ts";
import { compareText, count, firstOf } from "../../lib/base/text/index.ts";
import { showLinks } from "./links.ts";
import { reporter } from "./reporter.ts";

const INSTALL_FORMAT = 1;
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

export function showDryRun({ changes, links, absent, linked, unlinked }: SyncResult): void {
  changes.forEach(showChange);
  for (const [verb, names] of Object.entries({ fetch: absent, link: linked, unlink: unlinked }))
    if (names.length > 0) reporter.status(`Would ${verb}`, firstOf(names).join(", "));
  if (linked.length + unlinked.length === 0) showLinks(links.length, false);
  warnOfDryRun();
}

export function warnOfDryRun(): void {
  reporter.warn("nothing was changed, because of --dry-run");
}

export function installReport(result: SyncResult, dryRun: boolean): object {
  const facts = (pin: Pin | undefined): object | null =>
    pin ? { version: pin.version, source: formatSource(pin) } : null;
  const linked = new Set(result.links.map(({ name }) => name));
  const cogs = [...result.selected.values()]
    .filter(({ candidate }) => linked.has(candidate.name))
    .sort((left, right) => compareText(left.candidate.name, right.candidate.name));
  return {
    format: INSTALL_FORMAT,
    dryRun,
    changes: result.changes.map(({ name, before, after }) => ({
      name,
      before: facts(before),
      after: facts(after),
    })),
    cogs: cogs.map(({ candidate, features }) => ({
      name: candidate.name,
      ...facts(candidate),
      checksum: candidate.checksum ?? null,
      features,
      fetched: result.absent.includes(candidate.name),
    })),
    linked: result.linked.toSorted(compareText),
    unlinked: result.unlinked.toSorted(compareText),
  };
}
